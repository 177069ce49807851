import setoptconf


def retries(text):
    return setoptconf.IntegerSetting("retries").sanitize(text)

from pkg_resources import packaging


def newest(versions):
    return max(versions, key=packaging.version.Version)

from xml.etree.ElementTree import XMLPullParser


def opened(chunks):
    parser = XMLPullParser(["start"])
    for chunk in chunks:
        parser.feed(chunk)
    return [element.tag for _, element in parser.read_events()]

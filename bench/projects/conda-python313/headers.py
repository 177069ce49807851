import cgi


def charset(content_type):
    return cgi.parse_header(content_type)[1].get("charset")

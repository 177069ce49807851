from shapely.geometry import MultiPoint


def as_text(stops):
    return MultiPoint(stops).wkt

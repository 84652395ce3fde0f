"""Helpers for comparing current output with the stored output of a release."""


def collect_key_paths(data, prefix=""):
    """Return the dotted path of every key in a JSON document. The items of a list share one path."""
    paths = set()
    if isinstance(data, dict):
        for key, value in data.items():
            paths.add(f"{prefix}{key}")
            paths |= collect_key_paths(value, f"{prefix}{key}.")
    elif isinstance(data, list):
        for item in data:
            paths |= collect_key_paths(item, prefix)
    return paths

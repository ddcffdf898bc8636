import gzip
import json

import pandas as pd


def recorded(shared, case):
    """The arguments of a recorded call whose values are tables, scalars or vectors."""
    with gzip.open(shared / "cases/dcvtestkit_py" / case / "case.json.gz") as file:
        arguments = json.load(file)["args"]

    def decode(node):
        if node["kind"] == "table":
            columns = {
                c["name"]: [float(v) for v in c["values"]] if c["type"] == "double" else c["values"]
                for c in node["columns"]
            }
            return pd.DataFrame(columns)
        return node["values"][0] if node["kind"] == "scalar" else node["values"]

    return {name: decode(node) for name, node in arguments.items()}

"""Values with their errors, and how both the command and the page must print them."""

FIGURES = [
    (412.345, 3.2, "412 ± 4"),
    (412.345, 1.21, "412.3 ± 1.3"),
    (412.345, 0.3, "412.3 ± 0.3"),
    (412.346, 0.07, "412.35 ± 0.07"),
    (12345.6, 450, "12300 ± 500"),
    (99.97, 0.95, "100.0 ± 1.0"),
    (0.3, 40, "0 ± 40"),
    (5.123456, 1e-15, "5.1235 ± 0.0001"),
    (5, 0, "5.0000 ± 0.0001"),
    (0, 0, "0 ± 0"),
    (0, 0.02, "0.000 ± 0.020"),
    (1.23456e9, 1.15e7, "(1.235 ± 0.012)e9"),
    (999999.7, 5000, "(1.000 ± 0.005)e6"),
    (2.5e-7, 4e-8, "(2.5 ± 0.4)e-7"),
    (1234.5, None, "1230 (singular)"),
]

# On a pressure of 250.3456 ± 3.2. Rounded, the first would seem to be at its limit.
CHECKS = [({"max": 250}, False, "250.346 ± 4"), ({"min": 0, "max": 300}, True, "250 ± 4")]


def with_figures(result):
    """The result with a probe for each of FIGURES, and with CHECKS on its one contact."""
    (probe,) = result["probes"].values()
    (contact,) = result["contacts"].values()
    check = {"name": "peak", "path": "/contacts/a~1b~0/max_pressure", "value": 250.3456}
    return result | {
        "probes": {
            f"p{i}": probe
            | dict.fromkeys(("von_mises", "pressure"), value)
            | dict.fromkeys(("von_mises_error", "pressure_error"), error)
            for i, (value, error, _) in enumerate(FIGURES)
        },
        "contacts": {"a/b~": contact | {"max_pressure": 250.3456, "max_pressure_error": 3.2}},
        "checks": [check | limits | {"passed": passed} for limits, passed, _ in CHECKS],
    }


def as_released(value):
    """A result as it was written before there were flags and errors beside the values."""
    if not isinstance(value, dict):
        return value
    return {
        key: as_released(member)
        for key, member in value.items()
        if key != "flags" and not key.endswith("_error")
    }

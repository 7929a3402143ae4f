"""Reading tables from files, and the real data sets that the book uses.

Some sets come with installed packages. The case studies' sets are downloaded by `fetch`, and
never unasked; without its files, a loader says which command to run.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "DownloadError": "download",
    "MissingDataError": "outside",
    "available": "outside",
    "boston_buyers": "buyers",
    "bus_engines": "buses",
    "caltrans_bids": "caltrans",
    "china_car_sales": "china",
    "consumer_spending": "spending",
    "danish_counts": "denmark",
    "danish_estimates": "denmark",
    "danish_scrappings": "denmark",
    "family_saving": "households",
    "fetch": "download",
    "household_wealth": "households",
    "incinerator_sales": "claims",
    "kentucky_claims": "claims",
    "oregon_owners": "oregon",
    "read_table": "table",
    "timber_bids": "timber",
    "used_car_prices": "used_cars",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    if name in _HOMES.values():
        return import_module(f"{__name__}.{name}")
    if name in ("reader", "containers"):  # the released home of the limits on size
        return import_module(f"{__name__}.reader" + ".containers" * (name == "containers"))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

"""The paper's example markets, and its figures as printed."""

from dataclasses import replace

import pandas as pd

from frictions.cars.model import Car, Consumer, Market

#: The second car of the examples. The first is ``Car()``.
LUXURY = Car(new_price=260, scrap_price=5, utility=65, decay=4.75)
RICH, POOR = Consumer(share=0.5, money=1.0), Consumer(share=0.5, money=1.75)

#: One car, and one type of household.
ONE_TYPE = Market()
#: One car, with rich and poor households.
TWO_TYPES = Market(consumers=(RICH, POOR))
#: The same, with a high fixed cost of a purchase.
HIGH_COSTS = replace(TWO_TYPES, fixed_cost=10)
#: The normal and the luxury car, with rich and poor households.
TWO_CARS = replace(TWO_TYPES, cars=(Car(), LUXURY))

#: The working paper's marginal costs, in the merger example.
MARGINAL_COSTS = (150.0, 170.0)

#: Denmark before and after the reform. Driving and CO2 are per household and year.
REFORM = pd.DataFrame(
    {
        "before": [100, 13, 21, 92, 84, 15_700, 2.65],
        "after": [112, 11, 17, 100, 98, 18_280, 3.20],
    },
    index=[
        "fuel tax (%)",
        "scrap age, car 0",
        "scrap age, car 1",
        "ownership, type 0 (%)",
        "ownership, type 1 (%)",
        "driving (km)",
        "CO2 (tonnes)",
    ],
)

#: More of the reform, from the working paper: revenue before it, the poor's cars before it (as
#: shares of all households), and each type's gain, which is weighted by the type's share.
REFORM_DETAILS = pd.Series(
    {
        "revenue before (DKK)": 18_016,
        "poor with a small car before (%)": 18,
        "poor with a large car before (%)": 24,
        "the rich's part of the gain (DKK)": 4_606,
        "the poor's part of the gain (DKK)": 4_695,
        "mean gain (DKK)": 9_302,
    },
    dtype=float,
)

#: The two slides "Analysis of a merger to monopoly". The paper's cars 1 and 2 are our 0 and 1.
MERGER = pd.DataFrame(
    {
        "duopoly": [151.84, 186.27, 0.9, 6.7, 15, 18, 0.3, 1.11, 74.48, 75.59],
        "monopoly": [374.91, 386.93, 1.5e-4, 1.5, 18, 20, 77.9, 3.35, 39.24, 42.59],
    },
    index=[
        "price, car 0",
        "price, car 1",
        "new sales, car 0 (%)",
        "new sales, car 1 (%)",
        "scrap age, car 0",
        "scrap age, car 1",
        "no car (%)",
        "profits",
        "consumer surplus",
        "total surplus",
    ],
)

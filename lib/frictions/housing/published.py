"""The figures quoted in the text of the January 2017 paper, which has no numeric tables.

Unless a key says otherwise they are for the 2% tax. Money is in euros per household and year.
"""

#: The elasticities of substitution between housing and other goods.
ELASTICITIES = (2 / 3, 1.0, 4 / 3)
#: The standard deviation of the shock to log income, by elasticity.
SHOCK_SD = dict(zip(ELASTICITIES, (0.40, 0.47, 0.51), strict=True))
#: The share of households who trade, by tax rate.
TRADE_SHARE = {0.0: 0.40, 0.01: 0.36, 0.02: 0.33}
#: The gain from replacing the tax, by tax rate. The introduction gives 40 at 2%.
WELFARE_GAIN = {0.02: 35.0, 0.06: 180.0}
#: The marginal cost of public funds, by tax rate. The conclusion gives 1.2 at 2%.
MCPF = {0.02: 1.3, 0.07: 3.0}
#: The gain from replacing the tax, as a share of its revenue.
GAIN_OVER_REVENUE = 0.20
#: The same, from the abstract of the revision of December 2017.
REVISED_GAIN_OVER_REVENUE = 0.13
#: The relative change in trade when the tax rises from 2% to 4%.
VOLUME_CHANGE_2_TO_4 = -0.25
#: The range of tax rates in which revenue peaks.
LAFFER_PEAK = (0.09, 0.11)

admissible prices: In the car model, used prices that all lie between the scrap price and the new price.
Bertrand competition: Competition in which each firm chooses its prices, taking those of its rivals as given.
cohort: All the cars that were sold new in the same year.
doubly nested fixed point: An estimator with three loops. The outer one searches over parameters, the middle one finds the prices that clear the markets, and the inner one solves the households' Bellman equation.
duopoly: A market with two firms.
durable good: A good that gives services for several years, and so can be kept or resold.
fleet: All the cars that are on the road at one time.
markup: A price less its cost. For a new car it is the price less the marginal cost, and for a bid the score less the pseudo-cost. In the drug market it is a share of the price.
scrap age: The age at which every car of a model that has not been wrecked is sold for scrap.
sorting: The pattern of who holds which good in equilibrium, such as the rich holding the newer cars.
temporary equilibrium: Prices that clear this year's markets, given the goods inherited from last year and given forecasts of the future that need not be right.
user cost: The cost of using a durable good for one period. It is the price today, less the discounted price that the good is expected to fetch next period. Also called the implicit rent. In procurement, the words mean what a day of road works costs drivers.

BHHH: Using the sum of the outer products of the scores in place of the second derivatives of a log likelihood, to take a step or to compute standard errors. The letters stand for Berndt, Hall, Hall and Hausman.
bisection: A way to solve one equation in one unknown. Start from an interval over which the function changes sign, and keep halving it.
conditional choice probability: The probability that an option is chosen, given the state that the researcher observes.
confidence interval: A range computed from the data by a rule that contains the true value in a stated share of repeated samples, such as 95%.
contraction: A function that brings any two points closer together by at least a fixed factor below one. Applying it repeatedly leads to its only fixed point.
finite difference: An approximate derivative, found by changing an input a little and dividing the change in the output by the change in the input.
Gumbel distribution: The distribution of the taste shocks in a logit model, also called type I extreme value. The largest of several independent Gumbel variables with the same scale is again Gumbel.
implicit function theorem: The result that gives the response of a system's solution to a parameter from the derivatives of its equations, without solving it again.
inclusive value: In a nested logit, the expected value of the best option within one nest.
independence of irrelevant alternatives: The property of logit that the ratio of two options' probabilities does not depend on what else is offered.
likelihood ratio test: A test of restrictions on parameters. If they are true, twice the log likelihood lost by imposing them is approximately chi-squared, with one degree of freedom for each restriction.
line search: Trying shorter steps in a chosen direction until one improves on the current point. Newton's method with a line search is called damped.
log-sum: The expected value of the best option in a logit model. It is a smooth version of the maximum.
logit: A model of choice in which each option's value has an independent Gumbel shock, so that its probability is proportional to the exponential of its value.
nested fixed point: An estimator with two loops. The outer one searches over parameters, and the inner one solves the Bellman equation at each trial value. Often shortened to NFXP.
nested logit: A logit model in which similar options are grouped into nests, and are closer substitutes within a nest than between nests.
Newton-Kantorovich iteration: Newton's method applied to a Bellman equation. Each step values the current choice probabilities as if they were followed for ever, so it is also called policy iteration.
overidentification test: A test of whether a model fits more moments than it has parameters, based on the minimised GMM criterion. Also called the J test.
quadratic convergence: Convergence in which each error is at most a constant times the square of the one before, so that the number of correct digits about doubles at each step.
sandwich formula: The variance of an estimator, written as the covariance of its moments or scores between two copies of the matrix that turns their errors into errors in the parameters.
score: The derivative of one observation's log likelihood with respect to the parameters. In a scoring auction, the number by which bids are ranked.
taste shock: A random part of an option's value, which the person choosing sees and the researcher does not.
value function iteration: Solving a Bellman equation by putting a guess into its right-hand side, and using the result as the next guess.

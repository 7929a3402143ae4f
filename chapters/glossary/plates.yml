bandwidth: In a transport cost, the longest move that is not counted. Ignoring short moves removes most sampling noise. In a kernel estimate, the width of the kernel.
Coase theorem: If trade costs nothing, goods end with those who value them most, whoever had them at first.
difference-in-transports: The transport cost from before to after in a treated group, less the same cost in a control group. Under equal displacement it is a lower bound on the share of the treated group whose outcome the treatment changed.
duality: Every linear programme has a partner problem, its dual, whose unknowns are prices of the constraints. The two have the same optimal value.
equal displacement: The assumption that, without the treatment, the treated group's distribution would have moved as far as the control group's did.
gains from trade: What the buyer would pay for a good, less what the seller would accept for it, summed over all trades.
linear programme: The problem of minimising a linear function subject to linear equations and inequalities.
Monge-Kantorovich problem: The problem of optimal transport. Find the cheapest transport plan that turns one distribution into another.
partial identification: The case in which even unlimited data would tell us only that a parameter lies in a set, such as an interval.
permutation test: A test of whether two samples come from one distribution. Shuffle the observations between them many times, and see how often the statistic is as large as the real one.
placebo: An estimate made where the true effect is known to be zero. It shows how much the estimator reports when there is nothing to find.
subsampling: A way to measure sampling error. Re-estimate on many smaller samples drawn from the data without replacement, and rescale their spread to the full sample's size.
total variation distance: Half the sum of the absolute gaps between two distributions' probabilities. It is the least mass that must move at all to turn one into the other.
transport plan: A table of how much mass goes from each point of one distribution to each point of another. It is a joint distribution with those two marginals, and is also called a coupling.
Wasserstein distance: The least mean distance that mass must travel to turn one distribution into another. The distance of order $p$ is the $p$-th root of the least mean of distance to the power $p$.

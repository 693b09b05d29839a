"""The numbers that steer the semidefinite bound. None bears on correctness: tests shrink them to reach all paths."""

FEWEST_SITES = 15
"""With fewer sites in doubt, the linear program and its cores are quick on any distances."""
HANDICAP = 1e-5
"""The linear program is skipped if the shift adds more than this share to its bound for each site that there is."""
MOST_SITES = 4000
"""The largest core. It takes about 50 bytes for each pair of sites."""
SPLIT_SITES = 6
"""Sites that the linear program must split, beyond one for each limit, before its cuts are blamed for the gap."""

PENALTY = 0.8
"""How hard the two copies of the lifted matrix are pulled together, against the scatter of the distances."""
STRIDE = 1.7
"""The length of a step, where 1 is the plain one and 2 no longer converges."""
BORDER = 3.0
"""The weight of the row that holds x, against the rows that hold its products."""
SLACK = 3.0
"""The most that a limit's slack weighs, against a site."""
STEPS = 20
"""Steps between two bounds."""
PROGRESS = 0.2
"""The share of a node's gap that those steps must close, or the node is split."""
ROOT_PROGRESS = 0.03
"""The same at the root, whose every gain is inherited by all nodes."""
SHRINK = 0.1
"""The share of a node's sites that must be settled before its matrices are cut down."""
MOST_ROWS = 40
"""Limits that are lifted at a time."""
FEW_ROWS = 6
"""Up to this many limits are all lifted at once; of more, only those that get broken."""
CENTRES = 12
"""Sites around which a crowd to split on is sought."""
CROWD_DOUBT = 0.08
"""How far a crowd's count must be from a whole number, out of ¼, or the node splits on one site."""
MOST_CROWDS = 16
"""Splits on crowds along one path of the tree."""
SHORTFALL = 0.02
"""The least share of the coverage it asks for that a new row must find missing."""
MOST_SHORTFALLS = 500
"""Rows for coverage in one proof."""

EXACT_SITES = 160
"""Up to this size, eigenvectors are worked out afresh in each step. Above it they are tracked, in single precision."""
SPARE_VECTORS = 8
"""Eigenvectors that are tracked beyond those in use."""
MOST_VECTORS = 80
"""The most that are tracked in all."""
DEPTH = 3
"""Products with the matrix by which tracked eigenvectors are improved in a step."""

MOST_LISTED = 1_000_000
"""A node with at most this many selections has them all worked out, which costs about as much as one bound."""
MOST_TABLE = 150_000
"""The most entries in a table of the subsets of half of such a node."""
ROUNDINGS = 6
"""Selections that are drawn from each point at the root."""
MOST_REFUSALS = 300
"""Selections that may fail a rule which the bound cannot see, before the integer solver takes over."""
BLIND_EFFORT = 500
"""Splits times free sites after which a tree that has found no selection at all makes way."""
FIRST_VERDICT = 16
"""Splits after which the tree is first judged, and then each time that their number has doubled."""
TREE_PROGRESS = 0.85
"""The share of its gap that the tree may keep over one doubling, where the integer solver could do better."""
MOST_NODES = 100_000
"""Bounds the memory that open nodes take."""
KEPT_ENTRIES = 20_000_000
"""The same for the matrices from which they resume."""

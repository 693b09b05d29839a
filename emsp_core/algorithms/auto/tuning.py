"""The numbers that steer `auto`. None of them bears on correctness: the tests shrink them to reach every path."""

SECTORS = 16
"""Parts into which line directions are split; a power of two."""
FINE_SECTORS = 32
"""The same above ROUGH_SITES sites: cuts cost more, but estimates of a score are four times as sharp."""
GROUPS = 2
"""θ variables among which the sectors are shared."""
MOST_FOR_SECTORS = 4000
"""Beyond this count, tangents leave no gap that is worth the dearer sector cuts."""
KEPT_REMAINDERS = 5_000_000
"""Pairs of sites whose part in a sector cut is kept, in 45 MB, if that is a quarter of all pairs."""
SMALL_COUNT = 120
"""Up to this count the base is empty: cuts on the whole selection are cheap enough."""

FIRST_SITES = 150
"""Sites in the first working set, beside the first guess."""
ENTERING = 60
"""Sites that may join the working set at a time, beyond as many as the point has moved."""
SPARE = 100
"""Unused sites that stay in the working set, beyond as many as are in use."""
ROUNDS = 4
"""The most rounds of cuts before sites are priced again."""
WARM_ROUNDS = 2
"""The same within a sweep, where the cuts are nearly right from the start."""
MEAN_STEP = 0.5
"""How far the running mean of the points moves toward each new one."""
PATIENCE = 5
"""Rounds for which an unused row stays."""
STALL = 25
"""Rounds without progress after which branching will do better."""
TAIL = 0.02
"""The relaxation is solved to within this share of the gap that is left for branching."""

MANY_SITES = 6000
"""Above this many sites, scores are first estimated by tiles."""
ROUGH_SITES = 40_000
"""The most sites whose score is estimated one by one, unless the pricing is thorough."""
EXACT_SITES = 2500
"""The most sites whose score is worked out exactly, unless the pricing is thorough."""
THOROUGH_PAIRS = 60_000_000
"""The most distances that one thorough pricing works out."""
CALM_ROUNDS = 3
"""Pricings in a row in which the relaxation hardly moves, after which the next is thorough."""
CALM_STEP = 2e-3
"""The relative move that counts as hardly any."""
TILES_ACROSS = (48, 160)
"""The fewest and the most tiles along the widest axis."""
TABLE_SITES = 6000
"""The most sites whose clashes under the neighbourhood rule are tabulated, in 9 MB."""
CLIQUE_BATCH = 96
"""Sites that join a clique by exact comparison at a time."""
CLIQUE_CROWD = 1500
"""With more candidates than this, comparing all pairs costs more than a larger clique is worth."""
RINGS = 10
"""Rings of cliques that may be added in one round."""
RING_DEPTH = 0.03
"""How far a ring must be broken, for its size."""
RING_PROGRESS = 0.03
"""The share of the gap that one round of rings must close for another to follow."""
FEW_CLIQUES = 3
"""Rings are sought once a round finds no more broken cliques than this."""

DISTRICTS = (40, 400)
"""The fewest and the most districts into which the places to cover are divided."""
DISTRICTS_PER_SITE = 2

THRONG = 300
"""From this count on, a separation or a coverage rule is first met by one program on all the sites."""
JAMMED = 0.8
"""The share of the sites that a selection must block for that to pay."""
THRONG_ANCHORS = 400
"""Sites that stand in for such a selection."""
THRONG_STEPS = 150
"""Primal-dual steps between rounds of cliques."""
THRONG_ROUNDS = 24
THRONG_PROGRESS = 0.85
"""The share of its gap that it may keep over three rounds."""
THRONG_SWEEPS = 8
MANY_APART = 1000
"""From this count on, a k-d tree is the quicker way to find sites that do not clash."""

FIRST_CORE = 60
"""Sites in the first core, beside the fractional ones."""
CORE_GROWTH = 3
TREE_EFFORT = 100
"""Linear programs after which our own tree is first judged, and then each time that their number has doubled."""
TREE_PROGRESS = 0.85
"""The share of its gap that a tree may keep over one doubling, where the integer solver has other means to offer."""
MOST_TREE_EFFORT = 200_000
"""Bounds the memory that open nodes take."""
NODE_ROUNDS = 4
"""The most rounds of cuts at a fractional node."""
NODE_DEPTH = 0.5
"""The least share of a node's gap that such a round must be able to close."""
NODE_CUTS = 40
"""Cuts that a tree keeps."""
HEAVY_PLACE = 0.01
"""The least share of the weight that may be missed at which a tree branches on whether a place is covered."""
PLACE_BONUS = 3
"""How much more than a site such a place is expected to lower the bound, until it has been tried."""
CORE_NODES = 200
"""Effort spent on a core that can improve the selection but not finish the proof."""
CORE_ROUNDS = 5
"""Rounds of cuts after which a core is given up, or if it is the last, has its spread written exactly."""
PRODUCT_SITES = 150
"""The most free sites for which writing the spread exactly pays."""
PRODUCT_COUNT = 8
"""Up to this count, that also beats branching with cuts."""
SWAP_SITES = 1200
"""Sites that take part in a local search; the gains of all swaps among them are worked out at once."""

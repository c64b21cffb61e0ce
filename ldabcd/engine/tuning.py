"""Every threshold of the guided search, with its reason. None is a user's setting.

After changing one, rerun benchmarks/calibrate.py, false_alarms.py and quality.py.
"""

from typing import NamedTuple

# Sizes.

THREADED_ROWS = 2000  # on a smaller table, threads lose more in handing over than they gain
LEAST_ROWS = 6  # fewer rows cannot be told from a chance clump
GRAPH_ROWS = 2000  # in one view; more only sharpen borders that are already plain
FLAT_GRAPH_ROWS = 4000  # in a view of few columns, where shapes need more rows and rows cost less
FLAT_COLUMNS = 3
MOST_AXES = 12  # further principal axes add more noise to distances than signal
MEASURED_ROWS = 2000  # enough for a column's mean and variance

# Dither: noise added to tied values, so that a repeated value does not look like a cluster.

STEP_DITHER = 0.5  # of the recording step; this leaves no dip between neighbouring values
LEAST_DITHER = 1e-3  # of the column's spread
PILE_SHARE = 0.03  # more rows than this on the lowest or highest value make a floor or a ceiling,
PILE_DITHER = 0.4  # which hides about this much of the column's spread

# A group's columns.

TELLING = 0.15  # a column says something about a group from this tightness on,
DEFINING = 0.4  # and defines it from this share of the best column's
SHIFT_Z = 3.0  # a difference of means counts from this many standard errors

# Leads: places where rows crowd in a few columns.

LEAD_Z = 2.0  # a fainter crowd is not worth a walk
FOLLOW_Z = 4.0  # a further column narrows a lead from this excess on
PROMISING_Z = 4.5  # independent columns with one mode seldom show this much dependence or dip
TRIES_A_ROUND = 3  # between two exchanges of news among agents

# Balls: groups that are compact in some columns.

BALL_TIGHTNESS = 0.25  # a column that is less tight is left out of a ball
BALL_GAIN = 0.4  # nats; a ball that is nowhere narrower is most of the table, less a few rows to one side
BACKGROUND_DENSITY = 0.3  # of rows that belong to nothing, in standard units: that of a uniform column
BALL_FULLEST = 0.4  # the fullest gap around a ball, as a share of the density on either side
SUBSPACE_RATIO = 3.0  # a ball lies in a subspace if its other columns hold this many times its own variance

# Graphs and mixtures.

NEIGHBOURS = 10  # edges from each row; few enough to stay on a thin shape
TILES = 100
RESTART = 0.1
WALKED_ROWS = 32
COUNTS = (2, 3, 4, 6, 8, 11, 16, 23, 33, 48, 70)
MOST_PARTS, MOST_FLAT_PARTS = 16, 70
RESAMPLE = 0.85
AGENT_ROWS = 1000
LEAST_WEIGHT = 0.3
MIXTURE_STEPS = 10
READY_CUTS = 11
SMOOTHING_COST = 2.0
RELATED_Z = 1.5
MAJOR_SHARE, MAJOR_Z = 0.075, 0.5
DZ = 8
NATS = {"ball": 6.7, "winding": 8.2, "straight": 6.9, "saddle": 4.2, "replicas": 8.0}
MOST_Z = {"replicas": 5.0}
OWN_SHAPE = 0.6  # beyond FLAT_COLUMNS, a component's covariance is this much its own, the rest shared
RIDGE = 0.02  # of the mean variance, added to every direction of a component

# Borders between two groups.

PLAINLY_ONE = 0.25  # pieces that share more of the smaller one's edge weight are joined without a test
# Above this share no empty band runs between them. In a plane, a band may be narrower than a neighbourhood.
UNBROKEN, FLAT_UNBROKEN = 0.02, 0.1
TRACED = 0.3  # neighbours this close, relative to the groups' extent, trace their shape
ROWS_AN_AXIS = 20  # a straight border is fitted on no more axes: with enough, any rows show a gap
DISCRIMINANT_RIDGE = 0.3
# How full a valley may be. A winding border can pick a cloud's emptiest path, so it must be emptier.
# Many columns blur a valley, so there a saddle may be nearly full.
WINDING_FULLEST, STRAIGHT_FULLEST, TRACED_SADDLE_FULLEST, SADDLE_FULLEST = 0.5, 0.7, 0.8, 0.9
GAP_FULLEST = 0.2  # an emptier valley is called a gap; a fuller one, an overlap

# Necks: where shapes are traced, the densest path between two groups must thin out.

NECK_SCALES = (2, 6, 16, 40)  # neighbours counted: the small ones see breaks, the large ones thinning


class Neck(NamedTuple):
    """A path must be thinner by ``z`` than where ``share`` of each group, or ``most_rows``, connects."""

    share: float
    most_rows: int
    z: float
    at_any_scale: bool  # or else at the finest, where a break shows, or on average


# Convex groups may overlap much, so any thinning from their cores counts. But a deep valley must be matched
# by this share of its z, up to a sure one.
CONVEX_NECK = Neck(0.2, 800, 0.5, at_any_scale=True)
CLAIMED_SHARE, SURE_CONVEX_Z = 0.25, 1.3
# Thinner than anywhere within most of either group. A long, thin shape is that somewhere by chance, but
# seldom at several scales.
WINDING_NECK = Neck(0.7, FLAT_GRAPH_ROWS, 0.95, at_any_scale=False)
CLEAR_NECK = Neck(0.7, 300, 1.5, at_any_scale=True)  # enough for any border, also beside several groups
HOLLOW = 0.06  # a group is convex if fewer of the midpoints between its rows lie in empty space

# Divisions.

TOUCH = 0.0
FLAT_Z = 2.0
FOUND=.5
BOTH=0
LARGER=1.3
CONVEX=1
PLAINLY=9
MINOR=0
STRAY = 4.0  # a row this many times farther from its neighbours than is usual in its group is in none
REACH = 1.5  # a new row may lie this many times farther out than the farthest known member
LEAST_KNOWN = 0.25  # a row needs values for this share of a cluster's weight to be placed in it

# Replicas: tables with the same values and correlations, and nothing else.

REPLICAS = 12
REPLICA_COUNTS = (2, 3, 4, 6)

# Selection.

NEW_ROWS, OWN_ROWS = 0.6, 0.35  # the share of its rows that no rival may hold: to be taken, and to stay
NEW_GAIN = 0.7  # or it must narrow its rows down by this many nats more than the others do
GAIN_NOISE = 0.2  # gains in one column that differ by less are one gain, measured on different rows
WITHIN = 0.8  # a set lies in another that holds this share of it
BEYOND_DOUBT = 5.0  # among the many corners of a cluster, a ball needs this small a chance
PLAIN_GAIN = 1.0  # nats; a ball with a clear gap is a plain subspace cluster if it is this narrow somewhere
LEFTOVER_SHARE = 0.05  # balls that leave fewer rows explain the whole table
AS_TIGHT = 0.7  # and must be this tight, relative to the cluster around it
BACKGROUND_TIGHTNESS = 0.3  # no evenly spread column is tighter than this against any other rows,
BACKGROUND_SHIFT = 0.6  # or lies more of its own spreads to one side
BACKGROUND_BEYOND = 0.04  # noise has at least this share of its rows on either side of a cluster
MOST_WEAK = 4

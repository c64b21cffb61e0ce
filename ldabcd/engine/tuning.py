"""Every threshold of the guided search, with its reason. None is a user's setting.

After changing one, rerun benchmarks/calibrate.py, false_alarms.py and quality.py.
"""

# Sizes.

THREADED_ROWS = 2000  # on a smaller table, threads lose more in handing over than they gain
LEAST_ROWS = 6  # fewer rows cannot be told from a chance clump
WORKING_ROWS = 2000  # for one agent's fit or one winding border; more only sharpen what is already plain
# In a view of many columns, and of few, where shapes need more rows and rows cost less. Which rows a larger
# table's view gets is chance, and tips close calls.
VIEW_ROWS = 4000, 8000
FLAT_COLUMNS = 3
FLAT_REST = 0.005  # more columns count as few if further axes hold less of the variance, as with totals
MOST_AXES = 12  # further principal axes add more noise to distances than signal
MEASURED_ROWS = 2000  # enough for a column's mean and variance
PROBES = 300  # rows that are enough for a share or a median
SURVEYED_ROWS = 48  # fewer have no shape to speak of

# Dither: noise added to tied values, so that a repeated value does not look like a cluster.

STEP_DITHER = 0.5  # of the recording step; this leaves no dip between neighbouring values
LEAST_DITHER = 1e-3  # of the column's spread
# A value this many times commoner than those beside it was rounded to, as ages are to tens. Of 48 heaped
# tables without groups, none gets a cluster at 2 to 8, two at 16, and seven if heaps are ignored.
HEAPED = 4
FEW_VALUES = 12  # up to this many may be bands or a menu; more are a measurement
# On an even scale of so few, a value is a valley below this share of the peaks beside it: in many columns,
# and in few, where no other column could show the groups.
RARE_STEP = 0.25, 1.0
PILE_SHARE = 0.03  # more rows than this on the lowest or highest value make a floor or a ceiling,
PILE_DITHER = 0.4  # which hides about this much of the column's spread
# Zeros within this many deviations of an amount's other values are the "no" of a yes/no, and make no cluster
# alone. A logarithm may move them that far: at 2, half the tables that differ in what is bought get nothing.
PILE_REACH = 3.0

# Units: stores, schools or regions, whose figures a join has repeated on all their rows.

LEAST_UNITS = 5  # fewer have too few steps between them to tell by
# A unit's dither reaches this many times √units others. Less leaves chance gaps open; at 1.6, the F1 for two
# or three kinds of unit falls from 0.92 to 0.83.
UNIT_DITHER = 1.4
UNIT_TIES = 0.2  # how much more often rows tie in a second column if they tie in a first
UNIT_JUMPS = 0.2  # the share of one figure's variance that no smooth function of another explains
UNEVEN_STEPS = 0.4  # between random values, two thirds of the steps are over twice or under half the next
COMMON_UNITS = 0.9  # the share of values with LEAST_ROWS rows; a measurement's tails hold rarer ones

# A group's columns.

TELLING = 0.15  # a column says something about a group from this tightness on,
DEFINING = 0.4  # and defines it from this share of the best column's
SHIFT_Z = 3.0  # a difference of means counts from this many standard errors

# Leads: places where rows crowd in a few columns.

LEAD_Z = 2.0  # a fainter crowd is not worth a walk
FOLLOW_Z = 4.0  # a further column narrows a lead from this excess on
PROMISING_Z = 4.5  # independent columns with one mode seldom show this much dependence
TRIES_A_ROUND = 3  # between two exchanges of news among agents

# Balls: groups that are compact in some columns.

BALL_TIGHTNESS = 0.25  # a column that is less tight is left out of a ball
BACKGROUND_DENSITY = 0.3  # of rows that belong to nothing, in standard units: that of a uniform column
BALL_FULLEST = 0.4  # the fullest gap around a ball, as a share of the density on either side
SUBSPACE_RATIO = 3.0  # a ball lies in a subspace if its other columns hold this many times its own variance

# Agents' divisions.

NEIGHBOURS = 10  # edges from each row; few enough to stay on a thin shape
TILES = 100  # walks that cover a graph: more than the most groups that one division should tell apart
RESTART = 0.1  # a walk's chance to return to its start at each step, which keeps it compact
WALKED_ROWS = 32  # enough for a mean and a spread
COUNTS = (2, 3, 4, 6, 8, 11, 16, 23, 33, 48, 70)  # of parts, about √2 apart; nesting fills in the rest
MOST_PARTS = 16  # beyond FLAT_COLUMNS, finer parts have too few rows for their shapes
RESAMPLE = 0.85  # of the rows; fewer lose small groups, and more make agents alike
LEAST_WEIGHT = 0.3  # of a column in an agent's PC
TELLING_DIP = 3.0  # the z of a dip in one column; about 1 in 40 evenly spread columns shows as much
RELATED_Z = 2.2  # a column is kept from this correlation on: losing one costs more than keeping noise
PURSUED_LINES = 6  # by each measure, searched for a valley that the vote missed; each takes a discriminant
# Agents find groups that are up to this many times longer than wide. Widening them more hides other gaps.
STRIPED = 3.0
MIXTURE_STEPS = 7  # later ones drift from the groups towards skew and outliers
RIDGE = 0.02  # of the mean variance, added to every direction of a component

# The vote.

PANEL = 4  # agents who nest their own vote: with two each nesting is worse, and with all they are all alike
# The panels' mean z from which a table has groups. At 0.8, over 2% of tables without any get a cluster.
AGREED_Z = 0.9
STARTS = 8  # of k-means for a cut; with fewer it depends on the seed
READY_CUTS = 11  # made from the same vote, beyond the supported groups

# Borders between two groups. Pairs give the value for many columns, then that for few.

# The z²/2 that each test must pass, so that all raise about as few false alarms. Chances do not rest on
# these: calibrate.py measures them.
NATS = {"ball": 6.7, "winding": 8.2, "saddle": 4.2}
BEYOND_DOUBT = 5.0  # nats to spare, for what is reported from inside a cluster
UNBROKEN = 0.02, 0.1  # above this conductance no empty band runs between two groups
ROWS_AN_AXIS = 20  # a straight border is fitted on no more axes: with enough, any rows show a gap
# How full a valley may be. A winding border can pick a cloud's emptiest path, so it must be emptier.
WINDING_FULLEST, SADDLE_FULLEST = 0.5, 0.9
# A saddle's real dip is held to this share of its fullest, and its z may exceed the dip's by SHOULDER_Z. So a
# shoulder is a close call in a few hundred rows, and seldom in thousands. At 1 and 2, many of those stood.
DIP_FULLEST, SHOULDER_Z = 0.9, 2.4
GAP_FULLEST = 0.2  # a valley with less of the expected rows is a gap; with less of the peaks' density, plain
LARGER = 1.3  # a group this much larger than its neighbour may be several of its like
FACING_NATS = 2.0  # for a second look at a border, against only a part of such a group

# Close calls: borders that could be chance alone. Pairs are as above.

FOUND = 0.6  # the share of a panel that must have found both groups
CLOSE_Z = 0.8, 2.4  # of the saddle; in few columns the humps alone could be the two ends of a box
# How much further apart two halves lie than a normal cloud's, times √rows. Chance gives about 2.3.
CLOSE_HUMPS = 9.0, 14.0
MAJOR_SHARE = 0.07  # of the variance, which a close call must explain in many columns

# Necks: in few columns, the densest path between two groups must thin out.

NECK_SCALES = (2, 6, 16, 40)  # neighbours counted: the small ones see breaks, the large ones thinning
CORE, BODY = 0.2, 0.5  # the share of a group whose density a path is held to; more would take in noise
THINNING_Z = 0.7  # between cores
BROKEN_Z = 1.2  # between bodies: at the finest scale, or on average
HOLLOW = 0.06  # a group is convex if fewer of the midpoints between its rows lie in empty space

# Classifiers.

# Steps of a mixture that starts from the vote. It may settle only behind a border that stands.
SETTLING_STEPS, SMOOTHING_STEPS = 20, 3
SMOOTHING_COST = 4.0  # a mixture stands in for a division if it cuts at most this many times its edges
STRAY = 6.0  # a row this many times farther from its neighbours than is usual in its group is in none
REACH = 1.5  # a new row may lie this many times farther out than the farthest known member
LEAST_KNOWN = 0.25  # a row needs values for this share of a cluster's weight to be placed in it

# Selection.

NEW_ROWS, OWN_ROWS = 0.6, 0.35  # the share of its rows that no rival may hold: to be taken, and to stay
NEW_GAIN, NEW_SHARE = 0.7, 0.1  # or it must add this many nats to theirs, and this share of its own
GAIN_NOISE = 0.2  # gains in one column that differ by less are one gain, measured on different rows
WITHIN = 0.8  # a set lies in another that holds this share of it
PLAIN_GAIN = 1.0  # nats; a ball with a plain valley is plain if it is this narrow somewhere
LEFTOVER_SHARE = 0.05  # balls that leave fewer rows explain the whole table
AS_TIGHT = 0.7  # a ball inside a cluster must be this tight in a column of its own, relative to that one
SAME_ROWS = 0.025  # sets that are within this θ of each other are one
BACKGROUND_BEYOND = 0.04  # noise has at least this share of its rows on either side of a cluster,
BACKGROUND_SPACING = 0.9  # and lies this share as far apart as when shuffled
SPACING_NEIGHBOUR = 4
EVEN_KURTOSIS = 2.4  # halfway from a uniform column's to a normal one's
MOST_WEAK = 4

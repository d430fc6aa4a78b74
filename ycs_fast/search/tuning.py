"""The constants of the searches, each with what it was tuned on.

Lengths of time are in typical lengths of a task. A step is about a nanosecond, but is counted and never timed.
"""

# method="population": trucks 100×4, 1,000×8 and 4,000×32, at 30,000 to a million rows.
PART_TASKS, PART_CRANES = 5, 4  # a part has so many tasks for each of so many cranes
NEXT_PART_SHARE, SIDE_PART_SHARE = 0.75, 0.5  # what counts of the cost of the part after it, and of those beside it
ELITE_SHARE, MOST_ELITE_KEYS = 0.15, 1 << 22
POPULATION_KEYS, POPULATION_ROWS = 1 << 18, (96, 1024)  # the default has so many keys, within so many rows
POPULATION_PATIENCE, POPULATION_GENERATIONS = 100, 500  # of a run with no limit

LEAST_GAIN = 0.0005  # the share of the value that counts as a gain, for a run with no limit

# Sharing the effort: the blocks of bench.lopsided, and the published sets.
LEAST_SHARE = 1 / 8  # of the generations, for an operator that gains nothing
FULL_SHARE_FROM = 0.15  # of the best operator's gain a step
MEMORY = 0.75  # the weight that an operator's earlier turns keep at each new one
FORGETTING = 3  # what its gains are divided by after a turn that has none
LARGEST_SCALE = 128  # of an operator's effort, which goes 1, 2, 1, 4, 1, 2, 1, 8, ...
PATIENCE, MOST_GENERATIONS = 24, 127  # of a run with no limit
MAKESPAN_PATIENCE = 12  # its generations take twice as long

# First schedules and the draft: trucks and halls of 300×4 to 20,000×64.
WAY_FACTOR = 3.0  # how many times the way to a task counts, in a long queue
LEAD = 4.0  # before its due time, at which a task comes into view
DRAFT_CRANES, DRAFT_TASKS = 6, 8192  # of a strip, and of a stretch of it
DRAFT_WIDTH, DRAFT_IDLE_PRICE = 16, 4.0

# Windows: the same, and overloaded blocks.
TASKS_A_GENERATION = 800  # a small block gets as many rows as it takes to fill the lanes of two threads
STRIP_CRANES, MOST_STRIP_CRANES = (3, 5), 12
START_PRICE = 0.01, 0.1  # the price of any later start, in typical weights
WAY_PRICE_ROUNDS = 16  # one in so many also puts a price on empty travel
LONG_QUEUE = 1.3  # the mean wait from which on it pays to leave a window early
LEAST_NEED = 0.02  # the chains of a window in which no task costs anything, over those of another
TASKS_A_CUT = 400, 5000  # enough to pay for a thread, and few enough to stop soon

# Beams through windows: the same.
BEAM_WIDTH, BEAM_TASKS, MOST_WIDENINGS = 16, (150, 450), 3
FEW_TASKS_A_CRANE, WIDE_CRANES = 20, (8, 12)  # in so short a plan, every other round takes wider strips
IDLE_PRICE = 1.0, 10.0  # of a tick of unused crane time, in typical weights
BEAM_STEPS = 60  # for each crane of each state

# Annealing windows: the same, and vessels.
PASSES, ANNEALED_TASKS = 60, (100, 128)
HEAT, MAKESPAN_HEAT, COLD = (0.7, 1.7), (0.02, 0.8), (0.02, 0.02)
FULL_HEAT_FROM, LEAST_HEAT = 0.5, 0.25  # the cost of a task; and the share of the heat at no cost
MOST_TASKS_TO_TIDY, TIDYING_PASSES = 2000, 40
CHANGE_STEPS = 15  # of one change to one chain

# Sweeps and tours: the paper's model up to 5,000 slots, Kim & Park, Meisel & Bierwirth, and real vessels.
STRIDES = 8, 32  # into which the gap to the bound is cut at first, downwards and upwards
SPOILT = 2  # times the best value: after so bad a schedule, no further target is tried upwards
SWEEP_STEPS, TASKS_FOR_FULL_SWEEPS = 16_000_000, 50
SWEEP_TRIES, REAR_BIAS = 6, (0.2, 1.3)  # the root of a bias: another one does more for a failed beam than width
FIRST_REAR_BIASES = 0.7, 0.1  # without and with travel
FULL_SWEEPS = 12  # a turn has the steps of so many beams that get to the end
FIRST_SWEEP_STEPS = 3_000_000
FIRST_SWEEP_STRETCH = 60  # the least width may cost so many times these steps
MOST_TASKS_TO_TOUR = 3000
TOUR_EFFORT, TOUR_CELLS = 3_000_000, 1_000_000  # of the beams over tours, and the most that one holds
TOUR_WIDTHS = tuple(4 * 6**i for i in range(8))
TOUR_LEEWAY, TOUR_BLUR = (0, 0.6), (0.005, 0.25)
TOUR_STEPS = 6  # of one unit of their effort
RESTART_CHAINS, RESTART_PASSES = 32, 300

# Deadlines: shift lists of 260 tasks on one crane to 700 on three.
DEADLINE_PRICE = 10  # of a tick of overrun to a beam or a chain, in typical weights
NEAR_DEADLINE = 3

# Proofs and bounds: the README's trucks, trucks 60×3 to 5,000×16, and the published sets.
MOST_TO_PROVE, PROOF_EFFORT = 14, 3_000_000
MOST_TO_COVER, COVER_EFFORT = 128, 4_000_000
FULL_COVER_UP_TO = 280  # tasks times cranes: beyond, it seldom ends, and its effort falls by the square
MOST_TO_GROUP, GROUP_EFFORT, FIRST_GROUP = 120, 1_500_000, 9
PRICE_STEPS = {24: 9000, 4: 1000, 0: 0}  # for each task, from the generation given on: the schedule comes first

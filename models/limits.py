"""Past these limits a request is refused at once."""

SHORTEST_HORIZON = 0.001
LOWEST_ORDER = 0.1
MOST_DAYS = 36_500
MOST_FIXED_STEPS = 20_000
MOST_ITERATIONS = 200
MOST_SUMUDU_WORK = 8_000_000_000  # iterations × steps²
MOST_CHANGES = 50
USUAL_PERIODS, MOST_PERIODS = 20, 200  # of a plan's schedule
MOST_PINS = 8
MOST_COMPARTMENTS = 30
MOST_GROUPS = 20
MOST_STATES = 200  # the compartments of all groups, and the parts of their stays
MOST_STAGES = 50
LOWEST_TAIL = 0.1
MOST_FLOWS = 100
MOST_LAGS = 60  # pairs of a compartment and a lag
MOST_OUTPUT_TIMES = 20_001
MOST_LINK_KEYS = 1_000
LARGEST_VALUE = 1e15
LARGEST_MAP_SIDE = 201
MOST_RUNS = 100_000  # random ones
MOST_FINAL_VALUES = 5_000_000  # runs × compartments
LARGEST_UPLOAD = 100 * 2**20  # bytes
MOST_PARAMETERS = 200
# Of all the rates together, and of any one, with their terms and N written out.
MOST_OPERATIONS = 30_000
MOST_SPLIT_OPERATIONS = 300_000  # for all groups together
DEEPEST_RATE = 290

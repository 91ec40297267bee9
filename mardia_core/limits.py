"""How much input is accepted."""

MAX_FILE_BYTES = 200 * 2**20
MAX_VALUES = 50_000_000
MAX_JOINT_CHANNELS = 64

"""How much input is accepted."""

MAX_FILE_BYTES = 200 * 2**20
MAX_VALUES = 50_000_000
MAX_SHEET_CELLS = 15_000_000  # decoding takes about 80 bytes a cell
MAX_SHEET_BYTES = 1000 * 2**20  # of XML, unpacked
MAX_JOINT_CHANNELS = 64
MAX_RANKED_CHANNELS = 512
MAX_SURVEY_FILES = 10_000
MAX_SURVEY_ZIP_BYTES = 2000 * 2**20  # unpacked

package simc.runtime;

/** Written by `runtime/abi/tests/java.rs` from the definitions in `runtime/abi`, which explain each. */
interface Layout {
    int BLOCK_ROWS = 512;
    int FIRST_LENGTH = 256;
    int RESIZED_SLOT_BITS = 20;
    int MOST_WATCHED_ELEMENTS = 1048576;
    long MOST_OBJECTS = 0x10000000000L;
    long DRAW_STEP = 0x9e3779b97f4a7c15L;
    long ITERATION_STEP = 0xd1b54a32d192ed03L;
    int FIRST_WRITE = 1;
    int FIRST_READ = 5;
    int RESIZE = 9;
    int SHARE = 10;
    int RAISE = 11;
    int PRINT_VALUE = 12;
    int PRINT_LINE = 13;
    int IS_INPUT_OVER = 14;

    int FRAME_SLOT = 2;
    int GLOBALS_SLOT = 3;
    int KEYS_SLOT = 4;
    int VALUES_SLOT = 5;
    int SELECTED_SLOT = 6;
    int ROWS_SLOT = 7;
    int MARKS_SLOT = 8;
    int HELD_SLOT = 18;
    int HELD_BYTES_SLOT = 19;

    int FAULT = 0;
    int POSITION = 5;
    int RESULT = 6;
    int ITERATION = 7;
    int START = 8;
    int END = 9;
    int FIRST_ID = 10;
    int GROUP_ID = 11;
    int DATA_ROW = 12;
    int ANSWER = 13;
    int ANSWER_COUNT = 14;
    int ANSWER_FAILED = 15;
    int STREAM = 16;
    int RUN_KEY = 24;
    int ACTOR_TYPE = 25;
    int FROM = 27;
    int TO = 28;
    int WANTS_IDS = 32;
}

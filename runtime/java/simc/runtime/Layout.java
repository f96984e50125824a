package simc.runtime;

/** Written by `runtime/abi/tests/java.rs` from the definitions in `runtime/abi`, which explain each. */
interface Layout {
    int BLOCK_ROWS = 512;
    long MOST_OBJECTS = 0x10000000000L;
    long DRAW_STEP = 0x9e3779b97f4a7c15L;
    long ITERATION_STEP = 0xd1b54a32d192ed03L;
    int FIRST_WRITE = 1;
    int FIRST_READ = 5;

    int SERVE_SLOT = 0;
    int HOST_SLOT = 1;
    int FRAME_SLOT = 2;
    int GLOBALS_SLOT = 3;
    int KEYS_SLOT = 4;
    int VALUES_SLOT = 5;
    int SELECTED_SLOT = 6;
    int ROWS_SLOT = 7;
    int MARKS_SLOT = 8;
    int LOG_HEADS_SLOT = 9;
    int LOG_ADDENDS_SLOT = 10;
    int LOG_KEYS_SLOT = 11;

    int FAULT = 0;
    int FIRST_DETAIL = 1;
    int SECOND_DETAIL = 2;
    int FAULT_LANE = 3;
    int COMPANIONS = 4;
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
    int PROVISOS_HOLD = 17;
    int CLOSED_DETOURS = 18;
    int IS_SURVEYING = 19;
    int NEXT_BLOCK = 20;
    int ANSWER_FAULT = 21;
    int ANSWER_FIRST_DETAIL = 22;
    int ANSWER_SECOND_DETAIL = 23;
}

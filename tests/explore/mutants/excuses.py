"""The weakenings that no scenario catches, under the reason for each.

An excuse does not say that an ordering may be weakened: some are needed for what the explorer's
model leaves out. One that names no ordering is an error. `--excused` checks that none is caught.
"""

EXCUSES = {
    "A CAS that succeeds here read NULL, so it has nothing to acquire. C11 asks that its ordering "
    "be no weaker than that of failure, which is needed.": [
        "pfa_history_install: cas history as release",
    ],
    "A CAS that succeeds here read the write that the load or the failed CAS before it acquired, "
    "since the count of pushes keeps a value from coming back. C11 asks for it all the same.": [
        "pop_free: cas free_stack as relaxed",
    ],
    "Only builds for ThreadSanitizer have this load. The fence that replaces it is caught.": [
        "racy_tail_contains: load indices as relaxed",
    ],
    "It keeps a thief's load of a slot from returning a store that comes after the thief's own "
    "claim. That is a load from a later step, which the model leaves out.": [
        "deque_count: load top as relaxed",
        "deque_claim: cas top as relaxed",
    ],
    "A claim and the next thief's load of `top` each put that value of `top` in the single order, "
    "and in the model either is enough. Without the acquire, C11 would allow an order other than "
    "that of execution, which the model leaves out.": [
        "deque_claim: cas top as acq_rel",
        "deque_peek: load top as acquire",
        "deque_peek: load top as relaxed",
    ],
    "After a failed claim a thief touches nothing, and an owner acquires the task's `done`.": [
        "deque_claim: failed cas top as acquire",
        "deque_claim: failed cas top as relaxed",
    ],
    "It only lowers the count, and a thread that reads a higher one looks at an idle worker. Its "
    "release is needed, and is caught.": [
        "pfa_roster_give_back: store count as release",
    ],
    "The explorer has a model in place of src/task/os.c, and cannot see into the C library's keys "
    "that these publish.": [
        "pfa_os_at_thread_exit: load key as relaxed",
        "pfa_os_at_thread_exit: cas key as acquire",
        "pfa_os_at_thread_exit: cas key as release",
        "pfa_os_at_thread_exit: failed cas key as relaxed",
    ],
}

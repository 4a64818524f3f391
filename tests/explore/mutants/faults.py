"""Mistakes that someone could make in the library. The explorer must catch every one.

`old` must occur once in the function, as tokens. Each `...` in it stands for the fewest tokens that
leave brackets balanced, and $1, $2 and so on put those back in `new`.
"""
from typing import NamedTuple


class Fault(NamedTuple):
    name: str
    function: str
    old: str
    new: str


def dropped(name: str, function: str, old: str) -> Fault:
    return Fault(name, function, old, "")


READS = [
    Fault("load the version before the value", "pfa_hit_get",
          "pfa_load_element(...); return ...;", "bool hit = $2; pfa_load_element($1); return hit;"),
    Fault("load the top before the value", "attempt_get",
          "pfa_load_element(...); uint32_t top = ...;", "uint32_t top = $2; pfa_load_element($1);"),
    Fault("load the top before copying", "attempt_sized_read",
          "racy_copy(...); uint32_t top = ...;", "uint32_t top = $2; racy_copy($1);"),
    Fault("load the filed count before the top", "attempt_get",
          "uint32_t top = ...; ... uint32_t filed = ...;",
          "uint32_t filed = $3; uint32_t top = $1; $2"),
    Fault("trust a copy made while the history was being installed", "pfa_store_read",
          "history = history_of(store); if (!history) return;", "return;"),
]

WRITES = [
    Fault("overwrite before logging", "trail_append",
          "shared_store(entry, ...); ... element_store(slot, ...);",
          "element_store(slot, $3); shared_store(entry, $1); $2"),
    Fault("overwrite before publishing the head", "trail_append",
          "shared_store(&store->front.head, ...); element_store(...);",
          "element_store($2); shared_store(&store->front.head, $1);"),
    Fault("publish the head before the entry", "trail_append",
          "shared_store(entry, ...); shared_store(...);",
          "shared_store($2); shared_store(entry, $1);"),
    Fault("claim a leaf with a plain store", "head_claim_leaf",
          "shared_cas(..., &head, ..., ...)", "(shared_store($1, $2, RELAXED), true)"),
    Fault("claim an idle head with a plain store", "head_claim_idle",
          "shared_cas(..., &head, ..., ...)", "(shared_exchange($1, $2, SEQ_CST), true)"),
    Fault("install the history with a plain store", "pfa_history_install",
          "shared_cas(..., &rival, ..., ...)", "(shared_store($1, $2, RELEASE), true)"),
    Fault("wait for the writer rather than copy", "pfa_rewind_try",
          "if (!head_claim_idle",
          "while (shared_load(&store->front.head, RELAXED) & HEAD_BUSY) {} if (!head_claim_idle"),
    Fault("publish the filed count before filing", "pfa_log_file_tail",
          "file_entries(...);",
          "shared_store(&history->filed, top, RELEASE); file_entries($1);"),
    Fault("put an entry in its log before linking it", "file_entry",
          "shared_store(&history->links...); shared_store(...);",
          "shared_store($2); shared_store(&history->links$1);"),
    Fault("reuse the trail of a live version", "pfa_history_collect",
          "is_dead(&handles...)", "true"),
]

HANDLES = [
    Fault("read the head before the handle count", "quick_consume_leaf",
          "shared_load(handles, ...) != ONE_HANDLE || !pfa_hit_leaf(array)",
          "!pfa_hit_leaf(array) || shared_load(handles, $1) != ONE_HANDLE"),
    Fault("lend a leaf's elements while others hold it", "pfa_read_with",
          "is_only_handle(...)", "true"),
    Fault("read the credit without holding the leaf", "is_only_version",
          "is_leaf(array) ?", "true ?"),
    dropped("leave writes in place allowed after a retain", "pfa_handle_retain",
            "store_share(...);"),
    Fault("retain with a load and a store", "pfa_handle_retain",
          "shared_fetch_add(...)",
          "(shared_store(handles, shared_load(handles, RELAXED) + HANDLE, RELAXED), 0)"),
    Fault("look at the head after the version is dead", "pfa_handle_release",
          "bool was_leaf = ...; shared_store(...);", "shared_store($2); bool was_leaf = $1;"),
    Fault("call a version dead at its last decrement", "is_dead", "== 0", "<= 1"),
    Fault("give up the head before the credit", "head_abandon",
          "store->credit = 0; shared_store(...);", "shared_store($1); store->credit = 0;"),
]

REWINDS = [
    Fault("no epoch between restoring and lowering the top", "pfa_rewind",
          "raise_epoch(history); shared_store(&store->front.head",
          "shared_store(&store->front.head"),
    Fault("no epoch after lowering the top", "pfa_rewind",
          "raise_epoch(history); if", "if"),
    Fault("no epoch after unfiling", "pfa_rewind",
          "pfa_log_unfile(...); ... raise_epoch(history);", "pfa_log_unfile($1); $2"),
    dropped("leave rewound entries in the logs", "pfa_rewind", "pfa_log_unfile(...);"),
    Fault("never validate a get", "attempt_get", "attempt_stands(...); }", "true; }"),
    Fault("never validate a get from the top", "attempt_get",
          "if (top == version) return ...;", "if (top == version) return true;"),
    Fault("trust a copy that a rewind overlapped", "attempt_sized_read",
          "attempt_stands(...)", "true"),
    Fault("load the epoch after the value", "attempt_get",
          "uint64_t epoch = ...; pfa_load_element(...);",
          "pfa_load_element($2); uint64_t epoch = $1;"),
    Fault("ignore a pin", "pfa_rewind_try", "readers_allow_rewind(...)", "true"),
    Fault("wait for a pinned reader", "readers_allow_rewind", "patience == 0", "false"),
    dropped("pin without catching up with earlier rewinds", "read_pinned",
            "(void)shared_load(...);"),
    Fault("rewind past a live version", "pfa_rewind_try", "all_dead(...)", "true"),
    Fault("leave a store and rewind past a live version", "pfa_rewind_to_held",
          "is_dead(...)", "version > floor"),
    Fault("leave a store and free a version that others hold", "pfa_rebase_leave",
          "is_only_handle(...)", "true"),
    Fault("trust the length of a version that was rewound", "used_slots",
          "== ONE_LENGTH", "== ONE_LENGTH || store->used < length"),
    Fault("check for live versions before claiming the head", "pfa_rewind_try",
          "if (!head_claim_idle(...)) ... if (!all_dead(...)",
          "bool dead = all_dead(store, version, top_of(shared_load(&store->front.head, ACQUIRE)));"
          "if (!head_claim_idle($1)) $2 if (!dead"),
]

DEQUE = [
    Fault("claim a task with a plain store", "deque_claim", "shared_cas(...)",
          "shared_load(&deque->top, SEQ_CST) == position &&"
          "(shared_store(&deque->top, position + 1, SEQ_CST), true)"),
    Fault("read the top before lowering the bottom", "deque_pop",
          "deque_set_end(...);",
          "bool won = shared_load(&deque->top, SEQ_CST) < position;"
          "deque_set_end($1); return won;"),
    Fault("raise the bottom before filling the slot", "deque_push",
          "shared_store(...); deque_set_end(...);", "deque_set_end($2); shared_store($1);"),
    Fault("read the bottom before the top", "deque_peek",
          "size_t top = ...; if (shared_load(...)",
          "size_t bottom = shared_load($2); size_t top = $1; if (bottom"),
    Fault("steal a light task without the fence", "deque_confirm",
          "pfa_os_fence_everywhere()", "true"),
    Fault("steal a light task without a second look", "deque_confirm",
          "deque_peek(...)", "true"),
    Fault("let a joiner take any task", "may_take", "frame_grants(...)", "true"),
    Fault("mark a task done before running it", "run_stolen",
          "run_in_frame(...); shared_store(...);", "shared_store($2); run_in_frame($1);"),
]

SLEEP = [
    dropped("sleep without alerting the forkers", "pfa_sleep", "alert_everyone();"),
    Fault("sleep without the fence", "pfa_sleep", "pfa_os_fence_everywhere()", "true"),
    Fault("sleep without a last look for tasks", "pfa_sleep", "task_on_offer(...)", "false"),
    Fault("sleep without a last look at the awaited task", "pfa_sleep",
          "shared_load(done, ...)", "false"),
    Fault("alert the forkers before falling asleep", "pfa_sleep",
          "shared_store(&self->asleep, true, ...); alert_everyone();",
          "alert_everyone(); shared_store(&self->asleep, true, $1);"),
    Fault("clear the alert after looking for sleepers", "pfa_answer_alert",
          "shared_store(...); if (...) ...;", "if (!($2)) shared_store($1);"),
    Fault("wake one sleeper for any number of tasks", "pfa_answer_alert",
          "shared_store(&self->alert, true, ...)", "(void)0"),
    dropped("steal without raising one's own alert", "run_in_frame",
            "shared_store(&self->alert, ...);"),
    dropped("start a worker with no alert", "pfa_roster_take",
            "shared_store(&worker->alert, ...);"),
    Fault("never pass on a wake", "help_until", "pfa_pass_on_wake()", ""),
    Fault("wake the joiner before its task is done", "run_stolen",
          "shared_store(...); pfa_wake(...);", "pfa_wake($2); shared_store($1);"),
    Fault("take a lock after sleeping as if alone", "pfa_lock",
          "pfa_os_wait(...);", "{ pfa_os_wait($1); if (try_lock(lock, generation)) return; }"),
]

CELL = [
    dropped("free a cell's value without a grace period", "unlock_and_reclaim",
            "pfa_grace_wait();"),
    Fault("retain after leaving the read section", "pfa_cell_load",
          "pfa_array array = retain_for(..., ...); pfa_grace_leave();",
          "pfa_array array = $1; pfa_grace_leave(); array = retain_for(array, $2);"),
    Fault("pin after leaving the read section", "pfa_cell_view",
          "pin_set(pin, box); pfa_grace_leave();", "pfa_grace_leave(); pin_set(pin, box);"),
    Fault("count the pins before the grace period", "unlock_and_reclaim",
          "pfa_grace_wait(); ... pfa_census_take(...);",
          "$1 pfa_census_take($2); pfa_grace_wait();"),
    Fault("free a pinned value", "unlock_and_reclaim", "pfa_is_pinned(...)", "false"),
    Fault("write a cell out of turn", "modify",
          "pfa_lock(...); pfa_status status = ...;", "pfa_status status = $2; pfa_lock($1);"),
]

FAULTS = READS + WRITES + HANDLES + REWINDS + DEQUE + SLEEP + CELL

/* A thread's generator is a key, drawn on first use, and a counter. No other thread touches it. */
#include "collections/chance.h"

#include <errno.h>
#include <pfarray.h>
#include <stdlib.h>
#include <sys/auxv.h>
#include <sys/random.h>

static _Thread_local __attribute__((tls_model("initial-exec"))) struct {
    uint64_t secret_key, quick_key;
    uint64_t draws; /* 0 until there are keys */
} generator;

static bool key_from_environment(uint64_t *key)
{
    const char *text = secure_getenv("PFA_HASH_SEED");
    char *end = NULL;
    *key = text ? strtoull(text, &end, 10) : 0;
    return end != text && *end == '\0';
}

/* A sandbox may forbid getrandom, but the kernel gave the process 16 random bytes when it began. */
static uint64_t key_from_system(void)
{
    uint64_t key = 0;
    if (getrandom(&key, sizeof key, GRND_NONBLOCK) == sizeof key)
        return key;
    const void *given = (const void *)getauxval(AT_RANDOM);
    return pfa_hash_bytes(given, given ? 16 : 0, (uintptr_t)&generator);
}

static __attribute__((cold, noinline)) void draw_keys(void)
{
    int callers_errno = errno;
    if (!key_from_environment(&generator.secret_key))
        generator.secret_key = key_from_system();
    generator.quick_key = pfa_hash_bytes(NULL, 0, generator.secret_key);
    errno = callers_errno;
}

static uint64_t next_draw(void)
{
    if (generator.draws == 0)
        draw_keys();
    return ++generator.draws;
}

uint64_t pfa_chance_secret(uint64_t situation)
{
    if (pfa_cost_is_enabled())
        return pfa_hash_bytes(&situation, sizeof situation, 0);
    uint64_t draw = next_draw();
    return pfa_hash_bytes(&draw, sizeof draw, generator.secret_key);
}

uint64_t pfa_chance(uint64_t situation)
{
    if (pfa_cost_is_enabled())
        return pfa_hash_word(situation, 1);
    uint64_t draw = next_draw();
    return pfa_hash_word(draw, generator.quick_key);
}

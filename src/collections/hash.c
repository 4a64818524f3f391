/* Hashes of byte strings: Aumasson and Bernstein's SipHash, with one round a word and three at the
 * end. Its 128-bit key is the seed, and then the seed with its halves swapped. */
#include <endian.h>
#include <pfarray.h>
#include <string.h>

struct sip {
    uint64_t v0, v1, v2, v3;
};

static inline uint64_t rotate(uint64_t word, unsigned bits)
{
    return word << bits | word >> (64 - bits);
}

static inline void sip_round(struct sip *sip)
{
    sip->v0 += sip->v1;
    sip->v2 += sip->v3;
    sip->v1 = rotate(sip->v1, 13) ^ sip->v0;
    sip->v3 = rotate(sip->v3, 16) ^ sip->v2;
    sip->v0 = rotate(sip->v0, 32) + sip->v3;
    sip->v2 += sip->v1;
    sip->v1 = rotate(sip->v1, 17) ^ sip->v2;
    sip->v3 = rotate(sip->v3, 21) ^ sip->v0;
    sip->v2 = rotate(sip->v2, 32);
}

static inline void sip_absorb(struct sip *sip, uint64_t word)
{
    sip->v3 ^= word;
    sip_round(sip);
    sip->v0 ^= word;
}

uint64_t pfa_hash_bytes(const void *bytes, size_t size, uint64_t seed)
{
    uint64_t swapped = rotate(seed, 32);
    struct sip sip = {seed ^ 0x736f6d6570736575U, swapped ^ 0x646f72616e646f6dU,
                      seed ^ 0x6c7967656e657261U, swapped ^ 0x7465646279746573U};
    const unsigned char *message = bytes;
    size_t whole = size - size % 8;
    for (size_t at = 0; at < whole; at += 8) {
        uint64_t word;
        memcpy(&word, message + at, sizeof word);
        sip_absorb(&sip, le64toh(word));
    }
    uint64_t last = (uint64_t)size << 56;
    for (size_t at = whole; at < size; at++)
        last |= (uint64_t)message[at] << 8 * (at - whole);
    sip_absorb(&sip, last);
    sip.v2 ^= 0xff;
    for (int round = 0; round < 3; round++)
        sip_round(&sip);
    return sip.v0 ^ sip.v1 ^ sip.v2 ^ sip.v3;
}

static const char *string_at(const void *key)
{
    return *(const char *const *)key;
}

uint64_t pfa_string_hash(const void *key, uint64_t seed, void *context)
{
    (void)context;
    return pfa_hash_bytes(string_at(key), strlen(string_at(key)), seed);
}

bool pfa_string_equal(const void *a, const void *b, void *context)
{
    (void)context;
    return strcmp(string_at(a), string_at(b)) == 0;
}

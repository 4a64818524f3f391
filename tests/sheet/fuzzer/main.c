/* The entry for libFuzzer. */
#include "common/memory.h"
#include "sheet/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    struct buffer text = {0};
    buffer_add(&text, (const char *)bytes, size);
    fuzz_formula(buffer_string(&text));
    free(text.bytes);
    return 0;
}

#include "ints.h"

ints counting_with(const pfa_type *type, size_t length)
{
    ints array = {pfa_new(type, length, &(int32_t){0})};
    assert_ok(ints_error(array));
    for (size_t index = 0; index < length; index++)
        if (ints_update(&array, index, (int32_t)index) != PFA_OK)
            fail();
    return array;
}

ints counting(size_t length)
{
    return counting_with(ints_type(), length);
}

pfa_info info_of(pfa_array array)
{
    pfa_info info = {0};
    if (pfa_inspect(array, &info) != PFA_OK)
        fail();
    return info;
}

void assert_elements(ints array, size_t length, const int32_t *expected)
{
    assert_int_equal(ints_length(array), length);
    for (size_t index = 0; index < length; index++)
        assert_int_equal(ints_get(array, index), expected[index]);
}

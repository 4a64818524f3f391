"""A user's binding, through ctypes alone. Usage: caller.py LIBRARY"""

import ctypes as c
import sys


class Array(c.Structure):
    _fields_ = [("private", c.c_uint64 * 2)]


class Type(c.Structure):
    _fields_ = [("size", c.c_size_t), ("align", c.c_size_t), ("rest", c.c_void_p * 11)]


Diff = c.CFUNCTYPE(c.c_bool, c.c_size_t, c.POINTER(c.c_int32), c.POINTER(c.c_int32), c.c_void_p)

library = c.CDLL(sys.argv[1])


def bind(name, result, *arguments):
    return c.CFUNCTYPE(result, *arguments)((name, library))


new = bind("pfa_new", Array, c.POINTER(Type), c.c_size_t, c.c_void_p)
set_ = bind("pfa_set", Array, Array, c.c_size_t, c.c_void_p)
push = bind("pfa_push", c.c_int, c.POINTER(Array), c.c_void_p)
get = bind("pfa_get", c.c_int, Array, c.c_size_t, c.c_void_p)
diff = bind("pfa_diff", c.c_int, Array, Array, Diff, c.c_void_p)
length = bind("pfa_length", c.c_size_t, Array)
error = bind("pfa_error", c.c_int, Array)
strerror = bind("pfa_strerror", c.c_char_p, c.c_int)
release = bind("pfa_release", None, Array)


def show(index, before, after, _):
    print(index, before[0] if before else None, after[0])
    return True


ints = Type(size=4)
old = new(ints, 100, c.byref(c.c_int32(5)))
changed = set_(old, 7, c.byref(c.c_int32(42)))
value = c.c_int32()
assert push(changed, c.byref(c.c_int32(9))) == 0
assert get(old, 7, c.byref(value)) == 0
assert diff(old, changed, Diff(show), None) == 0
print(value.value, length(changed), strerror(error(set_(old, 100, c.byref(value)))).decode())
release(old)
release(changed)

/* pfarray: persistent arrays whose newest version is as fast as a plain C array.
 *
 * This is the one header to include, from C11 or C++11 and later. Start with pfarray/array.h,
 * which states the rules that hold for every call. */
#ifndef PFARRAY_H
#define PFARRAY_H

#include "pfarray/array.h"
#include "pfarray/base.h"
#include "pfarray/cell.h"
#include "pfarray/cost.h"
#include "pfarray/hash.h"
#include "pfarray/hash_typed.h"
#include "pfarray/hashmap.h"
#include "pfarray/hashset.h"
#include "pfarray/parallel.h"
#include "pfarray/task.h"
#include "pfarray/typed.h"
#include "pfarray/unionfind.h"

#endif

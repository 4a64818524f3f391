/* What the library says about itself and its statuses. */
#include <pfarray.h>

const char *pfa_version(void)
{
    return PFA_VERSION;
}

int pfa_version_number(void)
{
    return PFA_VERSION_NUMBER;
}

const char *pfa_strerror(pfa_status status)
{
    switch (status) {
    case PFA_OK:
        return "success";
    case PFA_ERANGE:
        return "index out of range";
    case PFA_ENOMEM:
        return "out of memory";
    case PFA_ETOOBIG:
        return "array too big";
    case PFA_EINVAL:
        return "invalid argument";
    case PFA_ECANCELED:
        return "cancelled";
    case PFA_EDEADLK:
        return "the call would wait for itself";
    case PFA_ENOTFOUND:
        return "key not found";
    }
    return "unknown status";
}

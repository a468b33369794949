#include "user_routine.h"

FIND_USER_ROUTINE(fun, FUN)
FIND_USER_ROUTINE(der, DER)

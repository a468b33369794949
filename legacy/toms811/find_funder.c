#include "user_routine.h"

FIND_USER_ROUTINE(funder, FUNDER)

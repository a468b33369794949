/* PNEW can do without HES, so where the linker allows it this reference is weak in the archive too. */
#if (defined __ELF__ || defined __MINGW32__) && !defined BUNDLE_LEGACY_SHARED
#define BUNDLE_LEGACY_SHARED
#endif
#include "user_routine.h"

FIND_USER_ROUTINE(hes, HES)

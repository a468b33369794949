/* A program need define only the routines of the solver that it calls. From the archive it takes only that
   solver's objects. The shared library comes whole, so there the references are weak, which Fortran cannot say. */
#ifndef BUNDLE_LEGACY_USER_ROUTINE_H
#define BUNDLE_LEGACY_USER_ROUTINE_H

#include "fortran_names.h"

#ifdef BUNDLE_LEGACY_SHARED
#define BUNDLE_LEGACY_OPTIONAL __attribute__((weak))
#else
#define BUNDLE_LEGACY_OPTIONAL
#endif

typedef void user_routine(void);

/* Defines bundle_legacy_find_<name>, which returns that Fortran routine, or null if the program has none. The address
   is kept in a variable, because MinGW's GCC makes a weak reference strong where code takes it. */
#define FIND_USER_ROUTINE(name, NAME)                                                         \
    BUNDLE_LEGACY_OPTIONAL user_routine FortranCInterface_GLOBAL(name, NAME);                 \
    static user_routine *const volatile name##_address = FortranCInterface_GLOBAL(name, NAME); \
    user_routine *bundle_legacy_find_##name(void) { return name##_address; }

#endif

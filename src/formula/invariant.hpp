// Checks of the program's own invariants. They cost nothing in a release build.
#pragma once

#include <cassert>

/// `why` is a string literal that says what must hold.
#define REFUGIA_ASSERT(condition, why) assert((condition) && (why))

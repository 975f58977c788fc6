// glibc has already asked the CPU what it can do; asking again costs tens of microseconds in a virtual machine.
#pragma once

#if defined(__x86_64__)
#define _Bool bool  // NOLINT(bugprone-reserved-identifier): the header is written for C.
#include <sys/platform/x86.h>
#endif

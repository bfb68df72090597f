// A C library that has memory for only as many allocations as ALLOCATIONS says.

#include <stdlib.h>

void *__libc_malloc(size_t bytes);
void *__libc_realloc(void *old, size_t bytes);

static int is_exhausted(void) {
    static int made;
    return __sync_fetch_and_add(&made, 1) >= atoi(getenv("ALLOCATIONS"));
}

void *malloc(size_t bytes) { return is_exhausted() ? NULL : __libc_malloc(bytes); }

void *realloc(void *old, size_t bytes) { return is_exhausted() ? NULL : __libc_realloc(old, bytes); }

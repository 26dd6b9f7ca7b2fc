package main

/*
#include <stdlib.h>
#ifdef __GLIBC__
#include <malloc.h>

// Go keeps its heap from run to run, while malloc would return large blocks to
// the system and make the peers fault them in again. Only the main arena can be
// told not to, so this runs before any other thread has chosen its own.
__attribute__((constructor)) static void keep_pages(void) {
	mallopt(M_ARENA_MAX, 1);
	mallopt(M_MMAP_MAX, 0);
	mallopt(M_TRIM_THRESHOLD, -1);
}
#endif
*/
import "C"

import "unsafe"

// doubles and ints lend a slice, which may be empty, to C for one call.
func doubles(x []float64) *C.double { return (*C.double)(unsafe.Pointer(unsafe.SliceData(x))) }
func ints(x []int32) *C.int         { return (*C.int)(unsafe.Pointer(unsafe.SliceData(x))) }

//! Memory straight from the system, and from the C library.

use std::ptr::{self, NonNull};

/// Zeroed pages for a heap.
pub fn map(bytes: usize) -> Option<NonNull<u8>> {
    map_with(bytes, 0)
}

/// The same at a multiple of `alignment`, which is a number of whole pages.
pub fn map_aligned(bytes: usize, alignment: usize) -> Option<NonNull<u8>> {
    let wider = map(bytes + alignment)?;
    let before = wider.align_offset(alignment);
    // SAFETY: the parts on either side belong to the new mapping. To unmap an empty one does nothing.
    unsafe {
        unmap(wider, before);
        unmap(wider.add(before + bytes), alignment - before);
        Some(wider.add(before))
    }
}

/// Like [`map`], but the system promises nothing for the pages that are never touched.
pub fn map_stack(bytes: usize) -> Option<NonNull<u8>> {
    map_with(bytes, libc::MAP_NORESERVE | libc::MAP_STACK)
}

fn map_with(bytes: usize, flags: libc::c_int) -> Option<NonNull<u8>> {
    let protection = libc::PROT_READ | libc::PROT_WRITE;
    let flags = flags | libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
    // SAFETY: a new anonymous mapping disturbs nothing.
    let start = unsafe { libc::mmap(ptr::null_mut(), bytes, protection, flags, -1, 0) };
    NonNull::new(start.cast()).filter(|_| start != libc::MAP_FAILED)
}

/// # Safety
/// The memory was mapped with this size, and is not used again.
pub unsafe fn unmap(start: NonNull<u8>, bytes: usize) {
    // SAFETY: the caller's promise.
    unsafe { libc::munmap(start.as_ptr().cast(), bytes) };
}

/// Enlarges a mapping. Its pages may get another address, but are not copied.
///
/// # Safety
/// The memory was mapped with the old size, and its old address is not used again.
pub unsafe fn remap(start: NonNull<u8>, old: usize, new: usize) -> Option<NonNull<u8>> {
    // SAFETY: the caller's promise.
    let start = unsafe { libc::mremap(start.as_ptr().cast(), old, new, libc::MREMAP_MAYMOVE) };
    NonNull::new(start.cast()).filter(|_| start != libc::MAP_FAILED)
}

pub fn prefer_huge_pages(start: NonNull<u8>, bytes: usize) {
    // SAFETY: this advice changes no contents, and does no harm where it is refused.
    unsafe { libc::madvise(start.as_ptr().cast(), bytes, libc::MADV_HUGEPAGE) };
}

/// Has the system provide pages now, rather than when they are first written.
pub fn populate(range: std::ops::Range<usize>) {
    let start = ptr::with_exposed_provenance_mut(range.start);
    // SAFETY: this advice changes no contents, and does no harm where it is refused.
    unsafe { libc::madvise(start, range.len(), libc::MADV_POPULATE_WRITE) };
}

/// The lower of the limits on address space and on data.
pub fn limit() -> usize {
    let [space, data] = [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
        let mut limit = libc::rlimit {
            rlim_cur: libc::RLIM_INFINITY,
            rlim_max: libc::RLIM_INFINITY,
        };
        // SAFETY: the pointer is to a live `rlimit`.
        unsafe { libc::getrlimit(resource, &mut limit) };
        limit.rlim_cur as usize
    });
    space.min(data)
}

/// Has the C library keep freed pieces of up to this size for the next use. By itself it would give a
/// buffer back to the system each time that a loop frees it.
pub fn keep_freed(bytes: usize) {
    // SAFETY: these settings change only when memory is mapped and unmapped.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, bytes as _);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * bytes as libc::c_int);
    }
}

pub fn allocate(bytes: usize) -> Option<NonNull<u8>> {
    // SAFETY: `malloc` has no precondition.
    NonNull::new(unsafe { libc::malloc(bytes) }.cast())
}

/// # Safety
/// The memory came from [`allocate`], and is not used again.
pub unsafe fn free(start: NonNull<u8>) {
    // SAFETY: the caller's promise.
    unsafe { libc::free(start.as_ptr().cast()) }
}

/// The C library's search, which uses the widest instructions that the machine has.
pub fn find_byte(byte: u8, bytes: &[u8]) -> Option<usize> {
    // SAFETY: the pointer and length are those of a live slice.
    let found = unsafe { libc::memchr(bytes.as_ptr().cast(), byte.into(), bytes.len()) };
    (!found.is_null()).then(|| found.addr() - bytes.as_ptr().addr())
}

/// Gives pages back to the system. They read as zeros from then on.
///
/// # Safety
/// The range starts at a page, is mapped, and holds nothing that is needed.
pub unsafe fn discard(range: std::ops::Range<usize>) {
    let start = ptr::with_exposed_provenance_mut(range.start);
    // SAFETY: the caller's promise.
    unsafe { libc::madvise(start, range.len(), libc::MADV_DONTNEED) };
}

//! Where memory comes from: mimalloc, but for a process's first blocks, and very large ones on Linux.
//!
//! Large ones are mapped one by one, so that a list that doubles is moved by the kernel and not copied, and
//! they alone get huge pages, which would otherwise make every small program megabytes larger.

use std::alloc::{GlobalAlloc, Layout};

use libmimalloc_sys as mi;

/// What mimalloc gives with no alignment asked for, whatever the size.
const USUAL_ALIGNMENT: usize = 8;

pub struct Heap;

// SAFETY: a block's layout and address say which source it came from, and each source keeps the contract.
unsafe impl GlobalAlloc for Heap {
    #[inline(always)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: these take any size, and any power of two as an alignment.
        unsafe {
            match layout.align() {
                _ if mapped::suits(layout) => mapped::allocate(layout.size()),
                _ if let Some(block) = first::allocate(layout) => block,
                ..=USUAL_ALIGNMENT => mi::mi_malloc(layout.size()).cast(),
                alignment => mi::mi_malloc_aligned(layout.size(), alignment).cast(),
            }
        }
    }

    #[inline(always)]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        if mapped::suits(layout) {
            return mapped::allocate(layout.size());
        }
        // SAFETY: as in `alloc`.
        first::allocate(layout).unwrap_or_else(|| unsafe {
            mi::mi_zalloc_aligned(layout.size(), layout.align()).cast()
        })
    }

    unsafe fn realloc(&self, block: *mut u8, old: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises that the block has the old layout, and that the new one is valid.
        unsafe {
            let new = Layout::from_size_align_unchecked(size, old.align());
            match (mapped::suits(old), mapped::suits(new)) {
                (false, false) if !first::holds(block) => {
                    mi::mi_realloc_aligned(block.cast(), size, old.align()).cast()
                }
                (true, true) if let Some(block) = mapped::resize(block, old.size(), size) => block,
                _ => {
                    let moved = self.alloc(new);
                    if !moved.is_null() {
                        moved.copy_from_nonoverlapping(block, size.min(old.size()));
                        self.dealloc(block, old);
                    }
                    moved
                }
            }
        }
    }

    #[inline(always)]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller promises that the block has this layout.
        unsafe {
            if mapped::suits(layout) {
                mapped::free(block, layout.size())
            } else if !first::holds(block) {
                mi::mi_free(block.cast())
            }
        }
    }
}

/// Blocks that are handed out in a row and never reused. A one-liner needs no more, and so does not wait
/// for mimalloc to set up a page for each size.
mod first {
    use std::alloc::Layout;
    use std::cell::UnsafeCell;
    use std::sync::atomic::AtomicUsize;
    use std::sync::atomic::Ordering::Relaxed;

    const BYTES: usize = 256 << 10;
    const ALIGNMENT: usize = 16;

    #[repr(align(16))]
    struct Region(UnsafeCell<[u8; BYTES]>);

    // SAFETY: `USED` gives each byte to one block.
    unsafe impl Sync for Region {}

    static REGION: Region = Region(UnsafeCell::new([0; BYTES]));
    static USED: AtomicUsize = AtomicUsize::new(0);

    #[inline(always)]
    pub fn allocate(layout: Layout) -> Option<*mut u8> {
        if USED.load(Relaxed) >= BYTES || layout.align() > ALIGNMENT {
            return None;
        }
        let size = layout.size().next_multiple_of(ALIGNMENT).min(BYTES + ALIGNMENT);
        let start = USED.fetch_add(size, Relaxed);
        (start + size <= BYTES).then(|| REGION.0.get().cast::<u8>().wrapping_add(start))
    }

    #[inline(always)]
    pub fn holds(block: *mut u8) -> bool {
        block.addr().wrapping_sub(REGION.0.get().addr()) < BYTES
    }
}

#[cfg(target_os = "linux")]
mod mapped {
    use std::alloc::Layout;
    use std::ffi::c_void;
    use std::ptr::null_mut;

    use libmimalloc_sys as mi;

    unsafe extern "C" {
        safe fn mi_is_in_heap_region(block: *const c_void) -> bool;
    }

    const SMALLEST: usize = 4 << 20;
    const PAGE: usize = 4 << 10;
    const HUGE_PAGE: usize = 2 << 20;

    #[inline(always)]
    pub fn suits(layout: Layout) -> bool {
        layout.size() >= SMALLEST && layout.align() <= PAGE
    }

    /// The kernel aligns a mapping to huge pages if it is a whole number of them.
    fn rounded(size: usize) -> usize {
        size.next_multiple_of(HUGE_PAGE)
    }

    /// Zeroed memory, or null.
    #[cold]
    pub fn allocate(size: usize) -> *mut u8 {
        let (access, kind) =
            (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
        // SAFETY: a new anonymous mapping touches no other memory, and the advice is only advice.
        unsafe {
            let block = libc::mmap(null_mut(), rounded(size), access, kind, -1, 0);
            if block == libc::MAP_FAILED {
                // Under a limit on the address space, mimalloc may have set most of that aside.
                return mi::mi_zalloc_aligned(size, PAGE).cast();
            }
            libc::madvise(block, rounded(size), libc::MADV_HUGEPAGE);
            block.cast()
        }
    }

    /// # Safety
    /// `block` must be one of `old` bytes from this module.
    pub unsafe fn resize(block: *mut u8, old: usize, new: usize) -> Option<*mut u8> {
        if mi_is_in_heap_region(block.cast()) {
            return None;
        }
        // SAFETY: the caller's promise.
        let moved =
            unsafe { libc::mremap(block.cast(), rounded(old), rounded(new), libc::MREMAP_MAYMOVE) };
        (moved != libc::MAP_FAILED).then_some(moved.cast())
    }

    /// # Safety
    /// `block` must be one of `size` bytes from this module.
    #[cold]
    pub unsafe fn free(block: *mut u8, size: usize) {
        // SAFETY: the caller's promise.
        unsafe {
            match mi_is_in_heap_region(block.cast()) {
                true => mi::mi_free(block.cast()),
                false => _ = libc::munmap(block.cast(), rounded(size)),
            }
        }
    }
}

/// Elsewhere no block is mapped.
#[cfg(not(target_os = "linux"))]
mod mapped {
    pub fn suits(_: std::alloc::Layout) -> bool {
        false
    }

    pub fn allocate(_: usize) -> *mut u8 {
        std::ptr::null_mut()
    }

    pub unsafe fn resize(_: *mut u8, _: usize, _: usize) -> Option<*mut u8> {
        None
    }

    pub unsafe fn free(_: *mut u8, _: usize) {}
}

/* The section that --compile fills comes last, on pages of its own. A static glibc has one that would else follow it. */
SECTIONS {
    __libc_freeres_ptrs : { *(__libc_freeres_ptrs) }
    .program ALIGN(CONSTANT(MAXPAGESIZE)) : { KEEP(*(.program)) }
} INSERT AFTER .bss;

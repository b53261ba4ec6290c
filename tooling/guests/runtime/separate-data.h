/* Starts the data on a new page. QEMU stores slowly to a page with code, which would flatter a benchmark. */
#pragma once

__asm__(".pushsection .data\n.balign 4096\n.byte 0\n.popsection");

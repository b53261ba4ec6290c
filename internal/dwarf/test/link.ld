ENTRY(_start)
SECTIONS {
  . = 0x80000000;
  .text : { *(.text._start) *(.text .text.*) }
  .eh_frame : { KEEP(*(.eh_frame)) }
  .data : { *(.rodata* .srodata* .data* .sdata*) }
  .bss : { *(.sbss* .bss*) }
}

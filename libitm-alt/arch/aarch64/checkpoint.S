/* Saving and resuming a checkpoint on AArch64. The contract is in arch/entry.h. */
#include "arch/entry.h"

/* Spelled as hints, which CPUs without BTI or pointer authentication ignore. */
#define BTI_C hint 34
#define PACIASP hint 25
#define AUTIASP hint 29

	.text
	.p2align 4
	.globl	_ITM_beginTransaction
	.type	_ITM_beginTransaction, %function
_ITM_beginTransaction:
	.cfi_startproc
	BTI_C
	/* The saved return address is signed with the stack pointer that it belongs to. */
	PACIASP
	.cfi_negate_ra_state
	mrs	x2, tpidr_el0
	adrp	x1, :gottprel:itm_self
	ldr	x1, [x1, #:gottprel_lo12:itm_self]
	ldr	x1, [x2, x1]
	ldr	x2, [x1, #ITM_ENTRY_CHECKPOINT]
	cbnz	x2, 1f

	stp	x0, x30, [sp, #-16]!
	.cfi_adjust_cfa_offset 16
	.cfi_rel_offset x30, 8
	bl	itm_attach_thread
	mov	x1, x0
	ldp	x0, x30, [sp], #16
	.cfi_adjust_cfa_offset -16
	.cfi_restore x30
	ldr	x2, [x1, #ITM_ENTRY_CHECKPOINT]

1:	mov	x3, sp
	stp	x3, x30, [x2, #0]
	stp	x19, x20, [x2, #16]
	stp	x21, x22, [x2, #32]
	stp	x23, x24, [x2, #48]
	stp	x25, x26, [x2, #64]
	stp	x27, x28, [x2, #80]
	str	x29, [x2, #96]
	stp	d8, d9, [x2, #104]
	stp	d10, d11, [x2, #120]
	stp	d12, d13, [x2, #136]
	stp	d14, d15, [x2, #152]
	AUTIASP
	.cfi_negate_ra_state
	b	itm_begin
	.cfi_endproc
	.size	_ITM_beginTransaction, . - _ITM_beginTransaction

	.p2align 4
	.globl	itm_checkpoint_resume
	.hidden	itm_checkpoint_resume
	.type	itm_checkpoint_resume, %function
itm_checkpoint_resume:
	.cfi_startproc
	.cfi_undefined x30
	BTI_C
	ldp	x3, x30, [x0, #0]
	ldp	x19, x20, [x0, #16]
	ldp	x21, x22, [x0, #32]
	ldp	x23, x24, [x0, #48]
	ldp	x25, x26, [x0, #64]
	ldp	x27, x28, [x0, #80]
	ldr	x29, [x0, #96]
	ldp	d8, d9, [x0, #104]
	ldp	d10, d11, [x0, #120]
	ldp	d12, d13, [x0, #136]
	ldp	d14, d15, [x0, #152]
	/* Last, because the checkpoint may lie in a frame that this gives up. */
	mov	sp, x3
	mov	w0, w1
	AUTIASP
	/* Unlike `br`, `ret` needs no BTI landing pad in the program. */
	ret
	.cfi_endproc
	.size	itm_checkpoint_resume, . - itm_checkpoint_resume

	/* Tells the linker that this file is fit for BTI and pointer authentication. */
	.section .note.gnu.property, "a"
	.p2align 3
	.word	4, 16, 5		/* name size, data size, NT_GNU_PROPERTY_TYPE_0 */
	.asciz	"GNU"
	.word	0xc0000000, 4, 3, 0	/* FEATURE_1_AND, size, BTI | PAC, padding */

	.section .note.GNU-stack, "", %progbits

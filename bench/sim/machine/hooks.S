/* What instrument.awk calls. Every hook preserves all the registers and the flags. */
#include "sim/machine/hooks.h"

.macro enter name
	.globl	sim_hook_\name
	.p2align 4
sim_hook_\name:
	pushq	%rax
	pushq	%rsi
	lahf
	seto	%al
.endm

.macro leave_hook
	addb	$127, %al
	sahf
	popq	%rsi
	popq	%rax
	ret
.endm

/* The address is in %rdi, which the caller has saved. */
.macro cached_hook name, ignored_bits
	enter	\name
.L\name:
	cmpq	$0, sim_budget(%rip)
	jl	2f
	movl	%edi, %esi
	andl	$(FIRST_LEVEL_SETS - 1) * 64, %esi
	shrl	$3, %esi
	addq	sim_tags(%rip), %rsi
	movq	(%rsi), %rsi
	orq	$\ignored_bits, %rsi
	orq	$TAG_WRITABLE, %rdi
	cmpq	%rdi, %rsi
	jne	1f
0:	leave_hook
1:	cmpb	$0, sim_has_caches(%rip)
	je	0b
2:	leaq	sim_\name(%rip), %rsi
	jmp	call_machine
.endm

.macro plain_hook name
	enter	\name
	leaq	sim_\name(%rip), %rsi
	jmp	call_machine
.endm

	.text
	cached_hook read, (TAG_READABLE ^ TAG_WRITABLE)
	cached_hook write, 0
	plain_hook update
	plain_hook prefetch
	plain_hook fence
	plain_hook pause

/* A read. The first through a pointer that has just been read waits for the cache. */
	enter	follow
	movq	%rdi, %rsi
	subq	%fs:last_pointer@tpoff, %rsi
	cmpq	$OBJECT_SIZE, %rsi
	jae	1f
	subq	$LOAD_LATENCY_INSTRUCTIONS, sim_budget(%rip)
1:	movq	%rdi, %rsi
	andq	$-8, %rsi
	movq	(%rsi), %rsi
	movq	%rsi, %fs:last_pointer@tpoff
	jmp	.Lread

/* %dil is 1 if it is taken. The place and the last 32 outcomes choose a saturating counter. */
	enter	branch
	pushq	%rdx
	movzbl	%dil, %edi
	movl	%fs:history@tpoff, %esi
	leal	(%rdi,%rsi,2), %edx
	movl	%edx, %fs:history@tpoff
	imull	$0x61c88647, %esi, %esi
	shrl	$32 - PREDICTOR_BITS, %esi
	xorl	24(%rsp), %esi
	andl	$(1 << PREDICTOR_BITS) - 1, %esi
	movzbl	counters(%rsi), %edx
	leal	(%rdi,%rdx,2), %edi
	movzbl	next_counter(%rdi), %edx
	movb	%dl, counters(%rsi)
	popq	%rdx
	cmpb	$0, is_mispredicted(%rdi)
	leaq	sim_mispredict(%rip), %rsi
	jne	call_machine
	leave_hook

call_machine:
	pushq	%rbp
	movq	%rsp, %rbp
	.irp	register, rax, rcx, rdx, rdi, r8, r9, r10, r11
	pushq	%\register
	.endr
	subq	$256, %rsp
	andq	$-16, %rsp
	.irp	n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
	movaps	%xmm\n, 16 * \n(%rsp)
	.endr
	movq	%rsi, %rax
	movq	24(%rbp), %rsi
	call	*%rax
	.irp	n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
	movaps	16 * \n(%rsp), %xmm\n
	.endr
	leaq	-64(%rbp), %rsp
	.irp	register, r11, r10, r9, r8, rdi, rdx, rcx, rax, rbp
	popq	%\register
	.endr
	leave_hook

	.globl	sim_switch_stack
sim_switch_stack:
	.irp	register, rbx, rbp, r12, r13, r14, r15
	pushq	%\register
	.endr
	movq	%rsp, (%rdi)
	movq	%rsi, %rsp
	.irp	register, r15, r14, r13, r12, rbp, rbx
	popq	%\register
	.endr
	ret

	.section .rodata
/* By twice the counter, plus the outcome. 1 and 2 predict not taken, 3 and 4 taken;
 * 0 is unused so far, and is given the benefit of the doubt. */
next_counter:
	.byte	2, 3,  1, 2,  1, 3,  2, 4,  3, 4
is_mispredicted:
	.byte	0, 0,  0, 1,  0, 1,  1, 0,  1, 0

/* All the cores run the same code, so they share what has been learnt of it. */
	.lcomm	counters, 1 << PREDICTOR_BITS

	.section .tbss, "awT", @nobits
	.p2align 3
last_pointer:
	.zero	8
history:
	.zero	8

	.section .note.GNU-stack, "", @progbits

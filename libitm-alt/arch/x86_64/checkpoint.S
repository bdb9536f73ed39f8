/* Saving and resuming a checkpoint on x86-64. The contract is in arch/entry.h. */
#include "arch/entry.h"

#include <cet.h>

#define RUN_UNINSTRUMENTED 2

#if defined(__CET__) && (__CET__ & 2)
#define SHADOW_STACK
#endif

/* At %rax. */
.macro SAVE_CHECKPOINT
	leaq	8(%rsp), %rdx
	movq	(%rsp), %rcx
	movq	%rdx, 0(%rax)
	movq	%rcx, 8(%rax)
	movq	%rbx, 16(%rax)
	movq	%rbp, 24(%rax)
	movq	%r12, 32(%rax)
	movq	%r13, 40(%rax)
	movq	%r14, 48(%rax)
	movq	%r15, 56(%rax)
#ifdef SHADOW_STACK
	/* Without a shadow stack, rdssp leaves the zero alone. */
	xorl	%ecx, %ecx
	rdsspq	%rcx
	movq	%rcx, 64(%rax)
#endif
.endm

	.text
	.p2align 6
	.globl	_ITM_beginTransaction
	.type	_ITM_beginTransaction, @function
_ITM_beginTransaction:
	.cfi_startproc
	_CET_ENDBR
	movq	itm_self@gottpoff(%rip), %rax
	movq	%fs:(%rax), %rsi
	/* A miss on a crowded gate would count as the thread's own pause; see gate/pace.h. */
	cmpb	$0, ITM_ENTRY_MAY_HAVE_LEASE(%rsi)
	je	.Lgeneral
	cmpq	%rsi, itm_gate(%rip)
	jne	.Lgeneral
	movl	%edi, %eax
	notl	%eax
	andl	itm_fast_properties(%rip), %eax
	orl	ITM_ENTRY_STATE(%rsi), %eax
	jnz	.Lnot_simply_plain

	/* Announce first, then check the lease: its taker pays for the fence in between. */
	movl	$1, ITM_ENTRY_STATE(%rsi)
	cmpq	%rsi, itm_gate(%rip)
	jne	.Lnot_plain
	subl	$1, ITM_ENTRY_UNTIL_TICK(%rsi)
	js	.Lnot_plain
	addq	$1, ITM_ENTRY_STARTED(%rsi)
	movl	$RUN_UNINSTRUMENTED, %eax
	ret

.Lnot_simply_plain:
	cmpl	$0, ITM_ENTRY_STATE(%rsi)
	jne	.Lnested
	cmpq	$0, ITM_ENTRY_SITE_BUCKETS(%rsi)
	jne	.Lprofiled
	testl	%edi, itm_irrevocable_properties(%rip)
	jnz	.Lgeneral
	subl	$1, ITM_ENTRY_UNTIL_TICK(%rsi)
	js	.Lgeneral
	addq	$1, ITM_ENTRY_STARTED(%rsi)
	movq	ITM_ENTRY_CHECKPOINT(%rsi), %rax
	SAVE_CHECKPOINT
	jmp	itm_begin_leased

.Lprofiled:
	/* A plain transaction is sure to commit, so the profiler counts it now. */
	movq	ITM_ENTRY_SITE_BUCKETS(%rsi), %rdx
	movq	(%rsp), %rcx
	movl	%ecx, %eax
	andl	$(ITM_SITE_BUCKETS - 1) * 4, %eax
	movq	(%rdx,%rax,2), %rdx
	testq	%rdx, %rdx
	jz	.Lgeneral
	cmpq	%rcx, ITM_RECORD_SITE(%rdx)
	jne	.Lgeneral
	movl	itm_profile_generation(%rip), %eax
	cmpl	%eax, ITM_RECORD_PLAIN_GENERATION(%rdx)
	jne	.Lgeneral
	testl	%edi, itm_irrevocable_properties(%rip)
	jz	.Lgeneral
	subl	$1, ITM_RECORD_UNTIL_SAMPLE(%rdx)
	js	.Lgeneral
	subl	$1, ITM_ENTRY_OBSERVED_UNTIL_TICK(%rsi)
	js	.Lgeneral
	movl	$1, ITM_ENTRY_STATE(%rsi)
	cmpq	%rsi, itm_gate(%rip)
	jne	.Lnot_plain
	addq	$1, ITM_RECORD_COMMITS(%rdx)
	movq	%rdx, ITM_ENTRY_RECORD(%rsi)
	addq	$1, ITM_ENTRY_STARTED(%rsi)
	movl	$RUN_UNINSTRUMENTED, %eax
	ret

.Lnested:
	/* A plain transaction within a plain one is only counted. */
	js	.Lgeneral
	movl	%edi, %eax
	notl	%eax
	testl	itm_fast_properties(%rip), %eax
	jnz	.Lgeneral
	addl	$1, ITM_ENTRY_STATE(%rsi)
	movl	$RUN_UNINSTRUMENTED, %eax
	ret

.Lnot_plain:
	movl	$0, ITM_ENTRY_STATE(%rsi)

.Lgeneral:
	movq	ITM_ENTRY_CHECKPOINT(%rsi), %rax
	testq	%rax, %rax
	jz	.Lattach
	SAVE_CHECKPOINT
	jmp	itm_begin

.Lattach:
	pushq	%rdi
	.cfi_adjust_cfa_offset 8
	call	itm_attach_thread
	popq	%rdi
	.cfi_adjust_cfa_offset -8
	movq	%rax, %rsi
	jmp	.Lgeneral
	.cfi_endproc
	.size	_ITM_beginTransaction, . - _ITM_beginTransaction

	.p2align 4
	.globl	itm_checkpoint_resume
	.hidden	itm_checkpoint_resume
	.type	itm_checkpoint_resume, @function
itm_checkpoint_resume:
	.cfi_startproc
	.cfi_undefined %rip
	_CET_ENDBR
#ifdef SHADOW_STACK
	/* Pop the abandoned calls and begin's own, at most 255 at a time. */
	movq	64(%rdi), %rdx
	testq	%rdx, %rdx
	jz	2f
	rdsspq	%rcx
	subq	%rcx, %rdx
	shrq	$3, %rdx
	addq	$1, %rdx
	movl	$255, %ecx
1:	cmpq	%rcx, %rdx
	cmovbq	%rdx, %rcx
	incsspq	%rcx
	subq	%rcx, %rdx
	jnz	1b
2:
#endif
	movl	%esi, %eax
	movq	8(%rdi), %rcx
	movq	16(%rdi), %rbx
	movq	24(%rdi), %rbp
	movq	32(%rdi), %r12
	movq	40(%rdi), %r13
	movq	48(%rdi), %r14
	movq	56(%rdi), %r15
	/* Last, because the checkpoint may lie in a frame that this gives up. */
	movq	0(%rdi), %rsp
	notrack jmp *%rcx
	.cfi_endproc
	.size	itm_checkpoint_resume, . - itm_checkpoint_resume

	.section .note.GNU-stack, "", @progbits

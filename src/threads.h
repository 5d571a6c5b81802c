/* All thread policy. Work is always split by output element, so results do
 * not depend on the number of threads. */
#ifndef ADIHT_THREADS_H
#define ADIHT_THREADS_H

#include "context.h"

#ifdef _OPENMP
#define OMP(directive) _Pragma(#directive)
#else
#define OMP(directive)
#endif

/* Call once, when the library is loaded. */
void threads_init(void);

/* The threads this process may use; `wanted` is 0 for the default. */
int threads_allowed(int wanted);

/* The same for a call that is about to start. The default drops to one while
 * other processes keep taking our cores: each loop would wait for a thread that
 * is not running. */
int threads_now(int wanted);

/* The threads worth starting for `work` numbers read from memory. A product
 * that stays in the cache does this many multiply-adds in the time of one. */
enum { IN_CACHE = 32 };
int threads_for(const Context *ctx, double work);

/* The same for the product of a sparse block, which never calls BLAS. */
int threads_for_sparse(const Context *ctx, ptrdiff_t nonzeros);

#endif

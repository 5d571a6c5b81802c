/* A queue of parsed chunks, from which batches of any size are taken. A second
 * thread, if there is one, keeps it about a batch ahead; the caller parses too,
 * whenever it would wait. Chunks are cut by their bytes alone and used in
 * order, so nothing that is taken depends on timing. The bytes come from a
 * file, or are fed by the caller. Only one thread may call these functions. */
#ifndef ADIHT_READER_H
#define ADIHT_READER_H

#include "chunk.h"

typedef struct Reader Reader;

/* Copies the layout. `path` is NULL if the bytes will be fed, and no line may
 * be longer than `chunk_bytes`. Returns NULL if it cannot start. */
Reader *reader_open(const Layout *layout, const char *path, double offset,
                    size_t chunk_bytes, int threads);

/* Stops the second thread, and frees everything. */
void reader_close(Reader *reader);

/* False in a forked child, which has no second thread and may find the queue
 * locked. It must leave the reader alone. */
bool reader_is_ours(const Reader *reader);

const Layout *reader_layout(const Reader *reader);

/* Returns false if there is no memory. */
bool reader_feed(Reader *reader, const unsigned char *bytes, size_t length,
                 bool complete);

typedef enum {
  READY,
  WORKING,  /* ask again */
  HUNGRY,   /* for more bytes */
  NEAR_END, /* too few bytes follow the batch; all are regular */
  REFUSED   /* an irregular line comes first, or no line at all */
} Progress;

/* Some rows at the front of the queue, from `row` of `chunk` on. */
typedef struct {
  const Chunk *chunk;
  int row, rows;
  size_t bytes;
} Batch;

/* Works a little towards a batch of `rows`, which more than `margin` bytes must
 * follow. With no margin, the last batch may be shorter. */
Progress reader_gather(Reader *reader, int rows, size_t margin, Batch *batch);

/* Uses up the batch that was READY. */
void reader_advance(Reader *reader, Batch batch);

/* The last line, without its ending, once the reader is NEAR_END. */
const unsigned char *reader_last_line(const Reader *reader, size_t *length);

/* Stops the second thread. Returns how many bytes have been read or fed but not
 * used, and copies them unless `to` is NULL. */
size_t reader_unused(Reader *reader, unsigned char *to);

#endif

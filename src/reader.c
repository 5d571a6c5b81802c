#include "reader.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "records.h"

/* The flags for OpenMP also link POSIX threads. */
#if defined(_OPENMP) && !defined(_WIN32)
#define READS_AHEAD
#include <pthread.h>
#include <signal.h>
#include <unistd.h>
#endif

struct Reader {
  Layout layout;
  size_t chunk_bytes;
  Buffer scratch[2]; /* the caller's, and the second thread's */
  /* The lock guards the rest, and each chunk's `parsed` and `next`. */
  FILE *file;
  Buffer pending; /* its bytes `from` up to `to` are in no chunk yet */
  size_t from, to;
  bool complete; /* no more will join them */
  bool halted;   /* no more chunks are to be cut */
  Chunk *first, *last, *spare;
  int parsing;       /* chunks that a thread has in hand */
  int used;          /* rows of the first chunk */
  double rows, goal; /* that are parsed and unused; that should be */
  size_t bytes;      /* in the queue's chunks */
#ifdef READS_AHEAD
  pid_t process;
  bool threaded;
  pthread_t thread;
  pthread_mutex_t lock;
  pthread_cond_t changed;
#endif
};

#ifdef READS_AHEAD
static void lock(Reader *r) { pthread_mutex_lock(&r->lock); }
static void unlock(Reader *r) { pthread_mutex_unlock(&r->lock); }
static void announce(Reader *r) { pthread_cond_broadcast(&r->changed); }
static void await(Reader *r) { pthread_cond_wait(&r->changed, &r->lock); }
bool reader_is_ours(const Reader *r) { return r->process == getpid(); }
#else
static void lock(Reader *r) { (void)r; }
static void unlock(Reader *r) { (void)r; }
static void announce(Reader *r) { (void)r; }
static void await(Reader *r) { (void)r; }
bool reader_is_ours(const Reader *r) { return r != NULL; }
#endif

static bool is_drained(const Reader *r) {
  return r->complete && r->from == r->to;
}

static bool is_hungry(const Reader *r) {
  return !r->file && !r->complete && r->to - r->from < r->chunk_bytes;
}

static bool can_cut(const Reader *r) {
  return !r->halted && !is_drained(r) && !is_hungry(r);
}

/* Fills a chunk with the next whole lines. Returns false if there are none. */
static bool fill(Reader *r, Chunk *chunk) {
  if (!buffer_reserve(&chunk->text, r->chunk_bytes + CHUNK_PADDING)) {
    return false;
  }
  unsigned char *const text = chunk->text.data;
  unsigned char *const pending = r->pending.data;
  const size_t held = r->to - r->from;
  size_t length = held < r->chunk_bytes ? held : r->chunk_bytes;
  memcpy(text, pending + r->from, length);
  if (r->file && !r->complete) {
    length += fread(text + length, 1, r->chunk_bytes - length, r->file);
    r->complete = length < r->chunk_bytes;
  }
  chunk->length = whole_lines_length(text, length);
  if (r->file) {
    r->to = length - chunk->length;
    memcpy(pending, text + chunk->length, r->to);
  } else {
    r->from += chunk->length;
  }
  return chunk->length > 0 && !(r->file && ferror(r->file));
}

/* Adds a chunk to the queue, and parses it with the lock released. */
static void produce(Reader *r, Buffer *scratch) {
  Chunk *const chunk = r->spare ? r->spare : calloc(1, sizeof(Chunk));
  r->spare = chunk;
  if (chunk == NULL || !fill(r, chunk)) {
    r->halted = true;
    return;
  }
  r->spare = chunk->next;
  chunk->next = NULL;
  chunk->parsed = false;
  *(r->first ? &r->last->next : &r->first) = chunk;
  r->last = chunk;
  r->bytes += chunk->length;
  r->parsing++;
  unlock(r);
  chunk_parse(chunk, &r->layout, scratch);
  lock(r);
  r->parsing--;
  chunk->parsed = true;
  r->rows += chunk->rows;
  r->halted |= !chunk->regular || r->bytes > (size_t)1 << 30;
  announce(r);
}

#ifdef READS_AHEAD
static void *read_ahead(void *reader) {
  enum { LEAST_CHUNKS = 4 };
  Reader *const r = reader;
  lock(r);
  while (!r->halted) {
    if (can_cut(r) &&
        (r->rows < r->goal || r->bytes < LEAST_CHUNKS * r->chunk_bytes)) {
      produce(r, &r->scratch[1]);
    } else {
      await(r);
    }
  }
  unlock(r);
  return NULL;
}

/* The new thread takes no signals, since their handlers are R's. */
static void start(Reader *r, int threads) {
  r->process = getpid();
  pthread_mutex_init(&r->lock, NULL);
  pthread_cond_init(&r->changed, NULL);
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  r->threaded =
      threads > 1 && pthread_create(&r->thread, NULL, read_ahead, r) == 0;
  pthread_sigmask(SIG_SETMASK, &before, NULL);
}

static void stop(Reader *r) {
  lock(r);
  r->halted = true;
  announce(r);
  unlock(r);
  if (r->threaded) {
    pthread_join(r->thread, NULL);
  }
  r->threaded = false;
}
#else
static void start(Reader *r, int threads) { (void)r, (void)threads; }
static void stop(Reader *r) { r->halted = true; }
#endif

static void *copy_of(const void *from, size_t bytes) {
  void *const to = malloc(bytes + 1);
  return to && bytes > 0 ? memcpy(to, from, bytes) : to;
}

Reader *reader_open(const Layout *layout, const char *path, double offset,
                    size_t chunk_bytes, int threads) {
  Reader *const r = calloc(1, sizeof(Reader));
  if (r == NULL) {
    return NULL;
  }
  const size_t columns = (size_t)layout->columns;
  r->layout = *layout;
  r->layout.field = copy_of(layout->field, columns * sizeof(int));
  r->layout.kind = copy_of(layout->kind, columns * sizeof(Kind));
  r->layout.header = copy_of(layout->header, layout->header_length);
  r->chunk_bytes = chunk_bytes;
  r->file = path ? open_unbuffered(path) : NULL;
  const bool sound = r->layout.field && r->layout.kind && r->layout.header &&
                     buffer_reserve(&r->pending, chunk_bytes) &&
                     (path == NULL || (r->file && seek_to(r->file, offset)));
  start(r, sound ? threads : 1);
  if (!sound) {
    reader_close(r);
    return NULL;
  }
  return r;
}

static void free_chunks(Chunk *chunk) {
  while (chunk) {
    Chunk *const next = chunk->next;
    chunk_free(chunk);
    chunk = next;
  }
}

void reader_close(Reader *r) {
  stop(r);
#ifdef READS_AHEAD
  pthread_mutex_destroy(&r->lock);
  pthread_cond_destroy(&r->changed);
#endif
  if (r->file) {
    (void)fclose(r->file);
  }
  free_chunks(r->first);
  free_chunks(r->spare);
  free(r->pending.data);
  free(r->scratch[0].data);
  free(r->scratch[1].data);
  free(r->layout.field);
  free(r->layout.kind);
  free(r->layout.header);
  free(r);
}

const Layout *reader_layout(const Reader *r) { return &r->layout; }

bool reader_feed(Reader *r, const unsigned char *bytes, size_t length,
                 bool complete) {
  lock(r);
  r->to -= r->from;
  memmove(r->pending.data, (unsigned char *)r->pending.data + r->from, r->to);
  r->from = 0;
  const bool room = buffer_reserve(&r->pending, r->to + length);
  if (room && length > 0) {
    memcpy((unsigned char *)r->pending.data + r->to, bytes, length);
    r->to += length;
  }
  r->complete = room && complete;
  announce(r);
  unlock(r);
  return room;
}

/* What the chunks that are parsed, in an unbroken run, can give. */
static Progress survey(const Reader *r, int rows, size_t margin, Batch *batch) {
  *batch = (Batch){r->first, r->used, 0, 0};
  size_t beyond = 0;
  int row = r->used;
  for (const Chunk *chunk = r->first; chunk; chunk = chunk->next, row = 0) {
    if (!chunk->parsed) {
      return WORKING;
    }
    const int left = rows - batch->rows;
    const int end = chunk->rows - row < left ? chunk->rows : row + left;
    batch->rows += end - row;
    batch->bytes += chunk_offset(chunk, end) - chunk_offset(chunk, row);
    beyond += chunk->length - chunk_offset(chunk, end);
    if (batch->rows == rows && beyond > margin) {
      return READY;
    }
    if (!chunk->regular) {
      return REFUSED;
    }
  }
  if (is_drained(r) && !(r->file && ferror(r->file))) {
    return batch->rows == 0 ? REFUSED : margin > 0 ? NEAR_END : READY;
  }
  return r->halted ? REFUSED : is_hungry(r) ? HUNGRY : WORKING;
}

Progress reader_gather(Reader *r, int rows, size_t margin, Batch *batch) {
  lock(r);
  r->goal = 1.25 * rows; /* so that parsing goes on while a batch is copied */
  announce(r);
  const Progress progress = survey(r, rows, margin, batch);
  if (progress == WORKING) {
    if (r->parsing > 0 && (!can_cut(r) || r->rows >= r->goal)) {
      await(r);
    } else {
      produce(r, &r->scratch[0]);
    }
  }
  unlock(r);
  return progress;
}

void reader_advance(Reader *r, Batch batch) {
  lock(r);
  r->rows -= batch.rows;
  r->used += batch.rows;
  while (r->first && r->first->parsed && r->first->regular &&
         r->used >= r->first->rows) {
    Chunk *const spent = r->first;
    r->used -= spent->rows;
    r->bytes -= spent->length;
    r->first = spent->next;
    spent->next = r->spare;
    r->spare = spent;
  }
  announce(r);
  unlock(r);
}

const unsigned char *reader_last_line(const Reader *r, size_t *length) {
  const size_t start = chunk_offset(r->last, r->last->rows - 1);
  const unsigned char *const line = (unsigned char *)r->last->text.data + start;
  *length = r->last->length - start - 1;
  *length -= line[*length - 1] == '\r';
  return line;
}

size_t reader_unused(Reader *r, unsigned char *to) {
  stop(r);
  size_t count = 0;
  int row = r->used;
  for (const Chunk *chunk = r->first; chunk; chunk = chunk->next, row = 0) {
    const size_t start = chunk_offset(chunk, row);
    if (to) {
      memcpy(to + count, (unsigned char *)chunk->text.data + start,
             chunk->length - start);
    }
    count += chunk->length - start;
  }
  if (to && r->to > r->from) {
    memcpy(to + count, (unsigned char *)r->pending.data + r->from,
           r->to - r->from);
  }
  return count + r->to - r->from;
}

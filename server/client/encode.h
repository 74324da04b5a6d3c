/* Users' text, made safe for a terminal, a log or an XML file. */
#ifndef ABUT_CLIENT_ENCODE_H
#define ABUT_CLIENT_ENCODE_H

#include <stdarg.h>
#include <stddef.h>

/* printf to one line of valid UTF-8. Line breaks and tabs become spaces; other control characters,
 * marks that reorder text and stray bytes become \xNN. The caller frees it; NULL without memory. */
char *encode_line(const char *format, va_list arguments) __attribute__((format(printf, 1, 0)));

/* RFC 4648, padded. The caller frees it; NULL without memory. */
char *encode_base64(const void *data, size_t size);

#endif

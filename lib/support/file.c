#include "support/support.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

static mrnprk_status system_error(mrnprk_error *error, const char *path, const char *action,
                                  int code) {
    char reason[128] = "unknown error";
    strerror_r(code, reason, sizeof reason);
    return MR_FAIL(error, MRNPRK_IO, "%s: cannot %s: %s", path, action, reason);
}

mrnprk_status mrnprk_read_text(const char *path, char **text, mrnprk_error *error) {
    const bool piped = !strcmp(path, "-");
    *text = NULL;
    FILE *file = piped ? stdin : fopen(path, "rb");
    if (!file)
        return system_error(error, path, "read", errno);
    mr_text bytes = {0};
    char chunk[16384];
    do {
        mr_append(&bytes, chunk, fread(chunk, 1, sizeof chunk, file));
    } while (!feof(file) && !ferror(file) && bytes.length <= MRNPRK_MAX_FILE_BYTES);
    const char *name = piped ? "<stdin>" : path;
    const mrnprk_status status = ferror(file)
                                     ? system_error(error, name, "read", errno)
                                     : mr_decode(bytes.bytes, bytes.length, name, text, error);
    if (!piped)
        fclose(file);
    free(bytes.bytes);
    return status;
}

/* These two return 0 or an errno. */
static int write_and_close(int file, const char *bytes, size_t size) {
    if (file < 0)
        return errno;
    int code = 0;
    while (size > 0 && !code) {
        const ssize_t written = write(file, bytes, size);
        if (written >= 0) {
            bytes += written;
            size -= (size_t)written;
        } else if (errno != EINTR)
            code = errno;
    }
    return close(file) != 0 && !code ? errno : code;
}

static int replace(const char *path, const struct stat *old, const void *bytes, size_t size) {
    const char *slash = strrchr(path, '/');
    const int folder = slash ? (int)(slash - path) + 1 : 0;
    int code = EEXIST;
    for (int attempt = 0; code == EEXIST && attempt < 1000; attempt++) {
        char *draft = mr_format("%.*s.mrnprk-%ld-%d", folder, path, (long)getpid(), attempt);
        const int file = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (file >= 0 && old)
            fchmod(file, old->st_mode & 0777);
        code = write_and_close(file, bytes, size);
        if (!code && rename(draft, path) != 0)
            code = errno;
        if (code && file >= 0)
            unlink(draft);
        free(draft);
    }
    return code;
}

mrnprk_status mrnprk_write_file(const char *path, const void *bytes, size_t size,
                                mrnprk_error *error) {
    struct stat old;
    int code = 0;
    if (stat(path, &old) != 0)
        code = replace(path, NULL, bytes, size);
    else if (!S_ISREG(old.st_mode)) /* a device or a pipe must not be renamed over */
        code = write_and_close(open(path, O_WRONLY | O_CLOEXEC), bytes, size);
    else if (access(path, W_OK) != 0)
        code = errno;
    else {
        char *target = realpath(path, NULL);
        code = replace(target ? target : path, &old, bytes, size);
        free(target);
    }
    return code ? system_error(error, path, "write", code) : MRNPRK_OK;
}

# Turns text files into a C array of mr_built_in, named by -v symbol=...
FNR == 1 {
    if (count == 0)
        print "#include \"support/support.h\""
    else
        print "    NULL};"
    name = FILENAME
    sub(/.*\//, "", name)
    sub(/\.tab$/, "", name)
    names[++count] = name
    printf "static const char *const file%d[] = {\n", count
}
{
    gsub(/[\\"?]/, "\\\\&")
    printf "    \"%s\",\n", $0
}
END {
    printf "    NULL};\nconst mr_built_in %s[] = {\n", symbol
    for (n = 1; n <= count; n++)
        printf "    {\"%s\", file%d},\n", names[n], n
    print "    {NULL, NULL}};"
}

# Turns the --help of a tool into its man page. Takes -v version=...
function escaped(text) {
    gsub(/\\/, "\\e", text)
    gsub(/-/, "\\-", text)
    gsub(/'/, "\\(aq", text)
    return text ~ /^\./ ? "\\&" text : text
}
NR == 1 {
    name = $2
    sub(/^Usage: [^ ]* /, "")
    usage = $0
    next
}
NR == 2 {
    sub(/\.$/, "")
    printf ".TH %s 1 \"\" \"mrnprk %s\" \"User Commands\"\n", escaped(toupper(name)), version
    printf ".SH NAME\n%s \\- %s\n", escaped(name), escaped(tolower(substr($0, 1, 1)) substr($0, 2))
    printf ".SH SYNOPSIS\n.B %s\n%s\n.SH DESCRIPTION\n", escaped(name), escaped(usage)
    next
}
/^$/ { next }
/^(Options|Examples|Exit status):$/ {
    if (section == "Examples:")
        print ".fi"
    section = $0
    print ".SH " toupper(substr($0, 1, length($0) - 1))
    if (section == "Examples:")
        print ".nf"
    next
}
/^  [^ ]/ && section != "Examples:" {
    term = substr($0, 3)
    sub(/  .*/, "", term)
    printf ".TP\n.B %s\n", escaped(term)
    $0 = substr($0, 3 + length(term))
}
{
    sub(/^ +/, "")
    if ($0 != "")
        print escaped($0)
}
END {
    print ".SH SEE ALSO"
    count = split("check design emit run stabplot trees wrap", tools, " ")
    for (n = 1; n <= count; n++)
        if ("mrnprk-" tools[n] != name)
            printf ".BR mrnprk\\-%s (1),\n", tools[n]
    print "and the manual that is installed with them, in share/doc/mrnprk."
}

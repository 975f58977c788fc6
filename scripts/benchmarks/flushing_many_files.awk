# cliffs: paragraphs.txt
{ print $1 > ("part" NR % 500); fflush() }
END { print NR }

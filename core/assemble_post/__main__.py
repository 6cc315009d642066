from assemble_post.cli import main

main()

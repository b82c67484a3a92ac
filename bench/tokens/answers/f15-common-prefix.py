import os
f=os.path.commonprefix

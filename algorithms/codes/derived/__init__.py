"""The member `derive`: codes that come from another by steps, such as shortening or taking the dual."""

"""What does a ray meet?"""
